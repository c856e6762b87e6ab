namespace ImpedanceCodegen.Tests.Nano;

/// <summary>
/// On the interpreter, dividing by zero throws and converting to an integer does not saturate. IL cannot show that an
/// operand is safe, so each method that does either is listed here with the reason.
/// </summary>
internal static class GuardedArithmetic
{
    public static readonly string[] Divisions =
    [
        // By the rate, which a spec holds to 1 Hz or more.
        "FixedRateRunner..ctor", "TorqueLimiter..ctor", "SetPositionSlew..ctor", "BalanceWatch..ctor",

        // By 1 plus a positive number, or by a cutoff that was just found positive.
        "VelocityEstimator..ctor", "HeatWatch..ctor",

        // Only while ramping, which needs a ramp time above zero.
        "ControlLoop.Control",

        // After a test for zero.
        "Controller.Reciprocal",
    ];

    public static readonly string[] Conversions =
    [
        // Microseconds since the last overrun.
        "FixedRateRunner.RunCycle",
    ];
}
