using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Hil.Embedding;

/// <summary>A board's cycle as a library in Arduino's layout, with a sketch for a Teensy 4.</summary>
internal static class ArduinoLibrary
{
    private const string Folder = "arduino";

    private static readonly string[] Headers = ["arduino.h", "teensy4.h", "flexcan.h", "spi.h", "i2c.h"];

    /// <summary>The law's header would hide one of these, or be hidden by it.</summary>
    private static readonly string[] TakenNames = ["Arduino", "FlexCAN_T4", "SPI", "Wire"];

    private static readonly Dictionary<WireKind, string> HeaderOfWire = new()
    {
        [WireKind.Can] = "flexcan.h",
        [WireKind.CanFd] = "flexcan.h",
        [WireKind.Spi] = "spi.h",
        [WireKind.I2c] = "i2c.h",
    };

    /// <summary>No two of these share a pin, on a Teensy 4.0 or 4.1.</summary>
    private static readonly ExampleWiring Teensy4 = new("a Teensy 4")
    {
        Declarations = new()
        {
            [WireKind.Can] = ["ClassicCan<CAN1> {0};  // a transceiver on pins 22 (TX) and 23 (RX)"],
            [WireKind.CanFd] = ["FdCan {0};  // an FD transceiver on pins 31 (TX) and 30 (RX)"],
            [WireKind.Uart] =
            [
                Uart("Serial1", transmitPin: 1, receivePin: 0),
                Uart("Serial2", transmitPin: 8, receivePin: 7),
                Uart("Serial3", transmitPin: 14, receivePin: 15),
                Uart("Serial4", transmitPin: 17, receivePin: 16),
                Uart("Serial5", transmitPin: 20, receivePin: 21),
                Uart("Serial6", transmitPin: 24, receivePin: 25),
                Uart("Serial7", transmitPin: 29, receivePin: 28),
            ],
            [WireKind.Spi] = [.. new[] { 10, 9, 6, 5, 4, 3, 2 }.Select(Spi)],
            [WireKind.I2c] = [.. Enumerable.Repeat("I2cEncoder {0}(Wire);  // pins 18 (SDA) and 19 (SCL)", 4)],
        },
    };

    public static IEnumerable<(string Name, string Text)> Print(Law law, Certificate? certificate)
    {
        string name = law.Design.Spec.Name;
        if (TakenNames.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            throw new BadInputException($"Arduino has a header named {name}.h of its own. Give the spec another name.");
        }

        var cycle = new CppCycle(law, certificate);
        IEnumerable<(string Name, string Text)> sources =
        [
            .. cycle.Files,
            .. Headers.Select(header => cycle.Source(Folder, header)),
        ];
        return
        [
            ("library.properties", Properties(cycle)),
            .. sources.Select(file => ("src/" + file.Name, file.Text)),
            ("examples/Teensy4/Teensy4.ino", Sketch(cycle)),
        ];
    }

    private static string Uart(string port, int transmitPin, int receivePin) =>
        $"Teensy4Uart {{0}}({port});  // pins {transmitPin} (TX) and {receivePin} (RX)";

    private static string Spi(int selectPin) =>
        $"SpiEncoder {{0}}(SPI, {selectPin});  // selected by that pin, on pins 11 (MOSI), 12 (MISO) and 13 (SCK)";

    private static string Properties(CppCycle cycle)
    {
        string release = typeof(ArduinoLibrary).Assembly.GetName().Version!.ToString(fieldCount: 3);
        return cycle.Named(CppCycle.Template(Folder, "library.properties").Replace("@VERSION@", release));
    }

    private static string Sketch(CppCycle cycle)
    {
        IEnumerable<string> headers = cycle
            .Devices.Select(device => HeaderOfWire.GetValueOrDefault(device.Kind))
            .OfType<string>()
            .Distinct()
            .Prepend("teensy4.h");
        string includes = string.Join('\n', headers.Select(header => $"#include <NAME_{header}>"));
        string template = CppCycle.Template(Folder, "Teensy4.ino").Replace("@INCLUDES@", includes);
        return cycle.Named(Teensy4.Fill(template, cycle.Devices));
    }
}
