using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Simulation;

/// <summary>
/// A robot behind a sampler: each torque is delayed by the spec's delay_samples, and then held for a period, while the
/// current loop follows it. The sensors follow the motion with their own lags.
/// </summary>
internal sealed class VirtualRig
{
    private const int FewestTicks = 16;
    private const int MostTicks = 256;
    private const double TicksPerTrackingTime = 4;

    private readonly Queue<Vector> _underWay;
    private readonly double _rateHz;
    private readonly double[]? _lag;
    private readonly double[] _given;
    private readonly Inputs _motors;
    private readonly bool _lagsTorques;

    // None if no sensor lags. The first has no counts, and the last has the rig's.
    private readonly LaggingSensors[] _sensors = [];
    private Vector _held;
    private long _sample;

    public VirtualRig(Spec spec, RobotSpec robot, Scenario scenario)
    {
        _rateHz = spec.Loop.RateHz;
        RigFlaws flaws = scenario.Rig;
        IReadOnlyList<JointLags> lags = flaws.Lags ?? [];
        _lag = flaws.CurrentLagSeconds;
        _motors = MotorTorque;
        Mechanism = new Mechanism(spec, robot, scenario);
        _held = Mechanism.Plant.SpringTorque(Mechanism.State);
        _underWay = new Queue<Vector>(Enumerable.Repeat(_held, spec.Loop.DelaySamples));
        _given = _held.ToArray();
        _lagsTorques =
            flaws.Holds is not null || lags.Any(joint => joint.JointTorqueSeconds + joint.ExternalTorqueSeconds > 0);
        if (_lagsTorques || lags.Any(joint => joint.EncoderPll + joint.VelocitySeconds + joint.LinkSeconds > 0))
        {
            double fastest = lags.Select(joint => joint.EncoderPll).DefaultIfEmpty().Max();
            double ticks = Math.Ceiling(TicksPerTrackingTime * fastest / _rateHz);
            double tickSeconds = 1 / (_rateHz * Math.Clamp(ticks, FewestTicks, MostTicks));
            RigFlaws[] kinds = flaws.Sensors is null ? [flaws] : [flaws.Linear, flaws];
            _sensors = [.. kinds.Select(kind => new LaggingSensors(kind, spec.Joints, tickSeconds))];
            Mechanism.Watch(tickSeconds, Tick);
            SettleSensors();
        }
    }

    public Mechanism Mechanism { get; }

    /// <summary>
    /// What the sensors report after their lags. Counts are in it only where a tracking loop follows them.
    /// </summary>
    public Reading Lagged(Reading truth) => _sensors is [] ? truth : _sensors[^1].Read(truth);

    /// <summary>The same with no counts at all.</summary>
    public Reading LaggedWithoutCounts(Reading truth) => _sensors is [] ? truth : _sensors[0].Read(truth);

    public Reading Read() => Lagged(Mechanism.Read());

    /// <summary>The sensors catch up with a mechanism that stands still.</summary>
    public void SettleSensors()
    {
        foreach (LaggingSensors sensors in _sensors)
        {
            sensors.SettleAt(Mechanism.Read());
        }
    }

    /// <summary>Devices that delay the torque themselves give what is <paramref name="acting"/> now.</summary>
    public void Step(Vector torque, Vector? acting = null)
    {
        if (_lagsTorques)
        {
            Reading truth = Mechanism.Read();
            Array.ForEach(_sensors, sensors => sensors.BeginPeriod(truth));
        }

        _underWay.Enqueue(torque);
        Vector due = _underWay.Dequeue();
        _held = acting ?? due;
        Mechanism.AdvanceTo((_sample + 1) / _rateHz, _motors);
        MotorTorque((_sample + 1) / _rateHz, _given);
        _sample++;
    }

    private void Tick(double time, StateView state)
    {
        if (_lagsTorques)
        {
            Mechanism.Sense(time, state);
        }

        foreach (LaggingSensors sensors in _sensors)
        {
            sensors.TickEncoders(state);
            if (_lagsTorques)
            {
                sensors.TickTorques(Mechanism.Plant.ExternalTorque, Mechanism.Plant.JointTorque);
            }
        }
    }

    private void MotorTorque(double time, Span<double> torque)
    {
        double[] held = _held.AsArray();
        for (int joint = 0; joint < _given.Length; joint++)
        {
            torque[joint] =
                _lag?[joint] > 0
                    ? held[joint] + (_given[joint] - held[joint]) * Math.Exp((_sample / _rateHz - time) / _lag[joint])
                    : held[joint];
        }
    }
}
