using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Amplifiers;

/// <summary>
/// Gives numbers to the amplifiers that a run asks for and a [hardware] table does not describe. The motor is mounted
/// the other way round, the counters wrap just below the start, and the converters' zeros are not zero. So a run meets
/// all of that.
/// </summary>
internal static class TypicalAmplifierBench
{
    private const double GearRatio = 100;
    private const double TorqueConstant = 0.05;
    private const double LinkCountsPerMotorCount = 64;
    private const int UsualConverterBits = 16;
    private const int WideCounterBits = 32;

    // A stiff spring gets finer encoders, so that one count stays a small share of the torque limit.
    private const double FewestLinkCounts = 1 << 20;
    private const double MostLinkCounts = 1 << 28;
    private const double ShareOfLimitPerCount = 1e-4;

    // How far the converters reach beyond the torque limit. A spring can bear more than its motor gives.
    private const double CommandMargin = 1.25;
    private const double LoadCellMargin = 4;

    public static AmplifierHardware For(Spec spec, int converterBits = UsualConverterBits) =>
        new([.. Enumerable.Range(0, spec.Joints).Select(joint => TypicalJoint(spec, joint, converterBits))]);

    private static AmplifierJointSpec TypicalJoint(Spec spec, int joint, int converterBits)
    {
        int midScale = 1 << (converterBits - 1);
        var range = new CountRange(0, 2 * midScale - 1);
        double limit = spec.Limits.Torque[joint];
        double torque = double.IsFinite(limit) ? limit : spec.Robot.Stiffness[joint, joint] * spec.MotionScale(joint);
        double amperes = CommandMargin * torque / (GearRatio * TorqueConstant);
        var cell = new LoadCellSpec(LoadCellMargin * torque / midScale, midScale, range) { Tare = torque / 100 };
        double fineEnough = 2 * Math.PI * spec.Robot.Stiffness[joint, joint] / (ShareOfLimitPerCount * torque);
        double linkCounts = Math.Clamp(Math.Ceiling(fineEnough), FewestLinkCounts, MostLinkCounts);
        double motorCounts = Math.Ceiling(linkCounts / LinkCountsPerMotorCount);
        return new AmplifierJointSpec
        {
            GearRatio = GearRatio,
            TorqueConstant = TorqueConstant,
            Command = new CurrentCommandSpec(amperes / midScale, midScale, range),
            Motor = new BoardEncoderSpec(motorCounts, Sign: -1) { CounterBits = WideCounterBits },
            Link = new BoardEncoderSpec(linkCounts) { CounterBits = WideCounterBits },
            StartPosition = spec.Impedance.Position[joint],
            JointSensor = spec.Sensors.JointTorque == JointTorqueSource.Sensor ? cell : null,
            ExternalSensor = spec.Sensors.ExternalTorque == ExternalTorqueSource.Sensor ? cell : null,
        };
    }
}
