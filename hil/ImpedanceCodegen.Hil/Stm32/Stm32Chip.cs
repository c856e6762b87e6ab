namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>The STM32F405 as the firmware runs it. Its clock.h, pins.h and uart.h have the same numbers.</summary>
internal static class Stm32Chip
{
    public const int CoreHz = 168_000_000;
    public const int FastBusHz = CoreHz / 2;
    public const int SlowBusHz = CoreHz / 4;

    public const int UsualCrystalMhz = 8;
    public const int LeastCrystalMhz = 4;
    public const int MostCrystalMhz = 26;

    /// <summary>Of SysTick, in clocks of the core. One more is left for a period that is lengthened.</summary>
    public const int LongestPeriodClocks = (1 << 24) - 1;

    public const int HostUart = 0;
    public const int DriveUart = 1;
    public const int FirstSensorUart = 2;
    public const int Uarts = 6;
    public const int HostBaud = 921_600;

    public const int ChipSelects = 8;

    /// <summary>Of the DAC and the ADCs.</summary>
    public const int ConverterBits = 12;

    public const int LargestConverterCount = (1 << ConverterBits) - 1;

    /// <summary>The DAC's output stays 0.2 V away from both ends of a supply of 3.3 V.</summary>
    public const int DacMarginCounts = 250;

    /// <summary>The watchdog's oscillator runs at up to 47 kHz, and its counter at a quarter of that.</summary>
    public const double FastestWatchdogHz = 47_000 / 4.0;
}
