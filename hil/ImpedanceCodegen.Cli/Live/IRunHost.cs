using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Live;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Cli.Live;

/// <summary>How the process fared while it ran the cycles.</summary>
internal sealed record Conditions(bool HadRealTimePriority, int Collections);

/// <summary>All that `run` and `scan` take from the computer, so that tests can step it in lock-step.</summary>
internal interface IRunHost : IDeviceAccess
{
    /// <summary>That of the project's own firmware.</summary>
    const int UsualBaudRate = 921600;

    bool HasKeyboard { get; }

    IJointDevices OpenDevices(Spec spec, LoopSettings loop, string? capturePath);

    IByteChannel OpenBoard(string port, int baudRate);

    void WarmUp(Spec spec, Type lawType);

    /// <summary>Runs the cycles on this thread, with an operator at hand.</summary>
    Conditions Operate(Spec spec, string keys, TextWriter messages, Action<IOperator> cycles);
}
