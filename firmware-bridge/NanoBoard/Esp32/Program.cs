namespace NanoBoard;

internal static class Program
{
    public static void Main()
    {
#if SIMULATION
        var firmware = new SimulationFirmware(new Esp32Board());
#else
        var firmware = new Firmware(new Esp32Board());
#endif
        while (true)
        {
            firmware.RunCycle();
        }
    }
}
