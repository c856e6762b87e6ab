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
        "FixedRateRunner..ctor",
        "BoardCycle..ctor",
        "OpenLoopDrive..ctor",
        "AmplifierJoints..ctor",
        "TorqueLimiter..ctor",
        "SetPositionSlew..ctor",
        "BalanceWatch..ctor",
        "Trajectory..ctor",
        "LoopCommands.VelocitySlew",
        // By the rate times gain_slew_s, which a spec holds to 1 ms or more.
        "LoopCommands.GainSlew",
        // By a ramp's length that was just found positive.
        "TorqueRamp..ctor",
        // By a stiffness that was just found positive.
        "SetPositionSlew.GiveWay",
        // By 1 plus a positive number, or by a cutoff that was just found positive.
        "VelocityEstimator..ctor",
        "HeatWatch..ctor",
        "CommandLag..ctor",
        "CommandSizes..ctor",
        "BalanceAllowance..ctor",
        "SpringEstimates..ctor",
        // By the period, and by a count of periods that is 1 or more.
        "FixedRateRunner.RunCycle",
        "SensorWatch..ctor",
        "SensorWatch.EstimateVelocities",
        "SpringEstimates.Update",
        // By a count of samples to which this cycle has just added one.
        "SlowSwings.EndSwing",
        // By scales, a stiffness, a rate and pole pairs that the constructor has just found to be other than zero.
        "JointConverter..ctor",
        "JointConverter.MissCycles",
        "EncoderTracker..ctor",
        "SerialDrive..ctor",
        "Vesc..ctor",
        "CanJoints..ctor",
        "RangedDrive..ctor",
        // By scales that the joint's JointConverter has just found to be other than zero.
        "AmplifierSensors..ctor",
        "AmplifierOutput..ctor",
        // By a bandwidth that was just found positive.
        "Damiao.CheckLags",
        "OdriveCan.CheckLags",
        // By a count of periods from 1 up, over the rate.
        "Vesc.EstimateSpeeds",
        // By a lag, a gain or a scale that was just found to be other than zero, and by a constant unit.
        "RequiredSetting.CurrentLoop",
        "RequiredSetting.TrackingLoop",
        "VescSettings.JudgeCurrentLoop",
        "OdriveSettings.FastestMotor",
        // By a table's rates and cutoffs, of which the one that is zero is tested for.
        "RobotousTables.PeriodSeconds",
        "RobotousTables.FilterSeconds",
        "Robotous.ConfirmLag",
        // By a power of ten.
        "DecimalText.Parse",
        "AdapterPort.PutDecimal",
        // By a constant.
        "FdcanusbChannel.TakeTiming",
        // After a test for zero.
        "Controller.Reciprocal",
    ];

    public static readonly string[] Conversions =
    [
        // Microseconds since the last overrun, and missed cycles that were just clamped.
        "FixedRateRunner.RunCycle",
        // Just after a test of the range.
        "Numbers.Cycles",
        "EncoderTracker.CountWrapsInDouble",
        "HostWatch..ctor",
        "SensorWatch..ctor",
        "CanJoints..ctor",
        "SerialDrive..ctor",
        "AmplifierOutput.SetTorque",
        // A few periods in microseconds, at a rate of 1 Hz or more.
        "BoardCycle..ctor",
        "OpenLoopDrive..ctor",
        "AmplifierJoints..ctor",
        // Numbers that RoundOrZero has tested, commands that SerialDrive.Write has held to 9999, and replies that
        // OdriveLineReader has held to an int.
        "Wire.Round",
        "Odrive.TakeSample",
    ];
}
