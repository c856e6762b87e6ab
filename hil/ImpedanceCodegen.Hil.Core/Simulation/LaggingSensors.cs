using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Simulation;

/// <summary>
/// The lags of every sensor of a rig. They follow the motion between two samples in ticks, as the fast loop of a drive
/// does.
/// </summary>
internal sealed class LaggingSensors
{
    private readonly EncoderChannel[] _links;
    private readonly EncoderChannel[] _motors;
    private readonly TorqueChannel[] _externalTorques;
    private readonly TorqueChannel[] _jointTorques;

    public LaggingSensors(RigFlaws rig, int joints, double tickSeconds)
    {
        IReadOnlyList<JointLags> lags = rig.Lags ?? Each(_ => JointLags.None);
        IReadOnlyList<ReadingHolds> holds = rig.Holds ?? Each(_ => new ReadingHolds(0, 0));
        _links = Encoders(rig.Sensors?.LinkResolution, joint => lags[joint].OfLinkEncoder());
        _motors = Encoders(rig.Sensors?.MotorResolution, joint => lags[joint] with { LinkSeconds = 0 });
        _externalTorques = Each(joint => new TorqueChannel(
            lags[joint].ExternalTorqueSeconds,
            holds[joint].ExternalTorque,
            tickSeconds
        ));
        _jointTorques = Each(joint => new TorqueChannel(
            lags[joint].JointTorqueSeconds,
            holds[joint].JointTorque,
            tickSeconds
        ));

        EncoderChannel[] Encoders(double[]? resolution, Func<int, JointLags> lagsOf) =>
            Each(joint => new EncoderChannel(lagsOf(joint), resolution?[joint] ?? 0, tickSeconds));

        T[] Each<T>(Func<int, T> make) => [.. Enumerable.Range(0, joints).Select(make)];
    }

    public Reading Read(Reading truth) =>
        new()
        {
            LinkPosition = truth.LinkPosition.MapIndexed((joint, value) => _links[joint].Position(value)),
            MotorPosition = truth.MotorPosition.MapIndexed((joint, value) => _motors[joint].Position(value)),
            LinkVelocity = truth.LinkVelocity.MapIndexed((joint, value) => _links[joint].Speed(value)),
            MotorVelocity = truth.MotorVelocity.MapIndexed((joint, value) => _motors[joint].Speed(value)),
            ExternalTorque = truth.ExternalTorque.MapIndexed((joint, value) => _externalTorques[joint].Torque(value)),
            JointTorque = truth.JointTorque.MapIndexed((joint, value) => _jointTorques[joint].Torque(value)),
            SetPosition = truth.SetPosition,
            Command = truth.Command,
        };

    public void SettleAt(Reading truth)
    {
        for (int joint = 0; joint < _links.Length; joint++)
        {
            _links[joint].SettleAt(truth.LinkPosition[joint], truth.LinkVelocity[joint]);
            _motors[joint].SettleAt(truth.MotorPosition[joint], truth.MotorVelocity[joint]);
            _externalTorques[joint].SettleAt(truth.ExternalTorque[joint]);
            _jointTorques[joint].SettleAt(truth.JointTorque[joint]);
        }
    }

    public void BeginPeriod(Reading truth)
    {
        for (int joint = 0; joint < _links.Length; joint++)
        {
            _externalTorques[joint].BeginPeriod(truth.ExternalTorque[joint]);
            _jointTorques[joint].BeginPeriod(truth.JointTorque[joint]);
        }
    }

    public void TickEncoders(StateView state)
    {
        for (int joint = 0; joint < _links.Length; joint++)
        {
            double position = state.Position[joint];
            double speed = state.Velocity[joint];
            _links[joint].Tick(position, speed);
            _motors[joint].Tick(position + state.Deflection[joint], speed + state.DeflectionRate[joint]);
        }
    }

    public void TickTorques(ReadOnlySpan<double> externalTorque, ReadOnlySpan<double> jointTorque)
    {
        for (int joint = 0; joint < _links.Length; joint++)
        {
            _externalTorques[joint].Tick(externalTorque[joint]);
            _jointTorques[joint].Tick(jointTorque[joint]);
        }
    }
}
