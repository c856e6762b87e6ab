namespace ImpedanceCodegen.Hil.Embedding;

/// <summary>How an example for one board declares a spec's devices.</summary>
/// <param name="board">The board's name, for messages.</param>
internal sealed class ExampleWiring(string board)
{
    private const string Indent = "    ";

    /// <summary>
    /// For each kind of wire, the declarations for as many devices as the board has room for. {0} is the object's name.
    /// </summary>
    public required Dictionary<WireKind, string[]> Declarations { get; init; }

    /// <summary>
    /// A device for which the example has no declaration becomes a compiler error that says what to write, because a
    /// guess at its pins could turn a motor.
    /// </summary>
    public string Fill(string template, IReadOnlyList<WiredDevice> devices)
    {
        IEnumerable<string> declarations = devices.Select(
            (device, index) => Declare(device, devices.Take(index).Count(earlier => earlier.Kind == device.Kind))
        );
        IEnumerable<string> assignments = devices.Select(device => Indent + device.Assignment);
        return template
            .Replace("@BOARD@", board)
            .Replace("@DECLARATIONS@", string.Join('\n', declarations))
            .Replace("@ASSIGNMENTS@", string.Join('\n', assignments));
    }

    private static string BaseClass(WireKind kind) =>
        kind switch
        {
            WireKind.Uart => "ByteChannel",
            WireKind.Can or WireKind.CanFd => "CanBus",
            WireKind.Spi or WireKind.I2c => "LinkEncoder",
            WireKind.Amplifier => "Amplifier",
            WireKind.Watchdog => "Watchdog",
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };

    private string Declare(WiredDevice device, int earlierOfItsKind)
    {
        string[] choices = Declarations.GetValueOrDefault(device.Kind, []);
        if (earlierOfItsKind < choices.Length)
        {
            return choices[earlierOfItsKind].Replace("{0}", device.Variable);
        }

        string baseClass = BaseClass(device.Kind);
        return $"#error \"Declare {device.Variable} here, of a class of your own: see {baseClass} in NAME_devices.h.\"";
    }
}
