using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Runtime;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;
using SupervisorConstants = ImpedanceCodegen.Compiler.FromRuntime.SupervisorConstants;

namespace ImpedanceCodegen.Hil.BuiltIn;

/// <summary>
/// Each fault that the connection can have, made while the motors give torque, with what the runtime promises to do
/// about it.
/// </summary>
internal sealed class FaultScenarios(Spec spec, GentleSizes sizes, Wiring wiring)
{
    private const int CyclesBefore = 20;
    private const int CyclesAfter = 30;

    private readonly double _period = spec.Loop.Period;
    private readonly int _budget = spec.Supervisor.MissedCycles;
    private readonly int _watchdogCycles = (int)Math.Ceiling(wiring.WatchdogSeconds * spec.Loop.RateHz);

    /// <summary>How long a lone sensor may be silent is up to its hold_cycles, so its connection gets none.</summary>
    public IEnumerable<ScenarioText> All() =>
        wiring.Line == LineKind.Sensor ? FrozenSensor() : [.. OfConnection(), .. FrozenSensor()];

    private ScenarioText[] OfConnection()
    {
        bool isBoard = wiring.Line == LineKind.BoardLink;
        int cyclesToReset = 1 + (isBoard ? 0 : _watchdogCycles + spec.Loop.DelaySamples + 1);
        int cyclesToLostCable = 1 + (isBoard ? 0 : _budget);
        string[] reset = [HostFaults.BoardReset];
        if (!wiring.CarriesFrames)
        {
            string[] driveFault = [nameof(Fault.DriveFault)];
            return
            [
                Injecting(FaultKind.BoardReset, "The controller restarts.", reset, withinCycles: 1),
                Injecting(FaultKind.UnpluggedPort, "The amplifier loses its supply.", driveFault, withinCycles: 1),
            ];
        }

        string[] lostCable = isBoard ? [HostFaults.LinkLost] : [nameof(Fault.DriveLost), nameof(Fault.LostFrame)];
        return
        [
            Losing(FaultKind.DroppedFrame, "One frame never arrives.", "never arrive"),
            Losing(FaultKind.LateFrame, "One frame arrives a cycle late.", "arrive late"),
            Losing(FaultKind.CorruptFrame, "One frame is damaged.", "are damaged"),
            Injecting(FaultKind.BoardReset, "The controller restarts.", reset, cyclesToReset),
            Injecting(FaultKind.UnpluggedPort, "The cable is pulled.", lostCable, cyclesToLostCable),
        ];
    }

    /// <summary>
    /// With missed_cycles, a gap of that length comes first. Once the budget is full again, a longer one follows.
    /// </summary>
    private ScenarioText Losing(FaultKind kind, string oneFrame, string whatFramesDo)
    {
        // A board learns of a missing sample from the next. A driver misses the reply at once.
        int withinCycles = _budget + (wiring.Line == LineKind.BoardLink ? 2 : 1);
        string[] lostFrame = [nameof(Fault.LostFrame)];
        if (_budget == 0)
        {
            return Injecting(kind, oneFrame, lostFrame, withinCycles);
        }

        int secondGap = CyclesBefore + _budget * (1 + SupervisorConstants.GoodCyclesPerMiss) + CyclesAfter;
        string description = $"Frames {whatFramesDo}: first as many as missed_cycles rides through, and then one more.";
        return Loaded(kind, description, secondGap + _budget)
            .Table("[[fault]]", ("kind", kind.Keyword()), ("at_s", CyclesBefore * _period), ("cycles", _budget))
            .Table("[[fault]]", ("kind", kind.Keyword()), ("at_s", secondGap * _period), ("cycles", _budget + 1))
            .Expect(("fault", lostFrame), ("from_s", secondGap * _period), ("within_cycles", withinCycles));
    }

    private ScenarioText Injecting(FaultKind kind, string description, string[] faults, int withinCycles) =>
        Loaded(kind, description, CyclesBefore + _budget)
            .Table("[[fault]]", ("kind", kind.Keyword()), ("at_s", CyclesBefore * _period))
            .Expect(("fault", faults), ("within_cycles", withinCycles));

    /// <summary>A push ends just as the first fault comes, so the torque is on its way to another value.</summary>
    private ScenarioText Loaded(FaultKind kind, string description, int cyclesToFault)
    {
        double seconds = (cyclesToFault + _watchdogCycles + CyclesAfter) * _period;
        var scenario = new ScenarioText(spec, kind.Keyword(), description, seconds, sizes.Clear);
        foreach (int joint in sizes.Joints)
        {
            scenario.Push(joint, 2 * _period, sizes.LightPush(joint));
            scenario.Push(joint, CyclesBefore * _period, -sizes.LightPush(joint));
        }

        return scenario;
    }

    /// <summary>
    /// A tight torque_mismatch sees a frozen joint torque sensor under a gentle push. The supervisor takes so small an
    /// error of the force sensor for friction, and the report shows what that does.
    /// </summary>
    private ScenarioText[] FrozenSensor()
    {
        double seconds = Math.Max(0.3 * sizes.Duration, 100 * _period);
        double mismatch = spec.Limits.TorqueMismatch[0];
        if (
            3 * mismatch <= sizes.Push(0)
            && 3 * mismatch <= sizes.Stiffness(0) * sizes.Move(0)
            && spec.Impedance.Stiffness[0, 0] > 0
        )
        {
            ScenarioText wound = Frozen(
                "The joint torque sensor freezes, and the spring is wound.",
                RigSensor.JointTorque,
                Rounded(sizes.Push(0), 2),
                sizes.Duration
            );
            return [wound.Expect(("fault", nameof(Fault.TorqueMismatch)))];
        }

        if (spec.Sensors.ExternalTorque != ExternalTorqueSource.Sensor)
        {
            return [];
        }

        double gentle = Rounded(sizes.LightPush(0) / sizes.GiveWithoutForceSensor(0), 2);
        ScenarioText pushed = Frozen(
            "The force sensor freezes, and the link is pushed too gently for a fault to see that.",
            RigSensor.ExternalTorque,
            gentle,
            seconds
        );
        return [pushed.Expect(("peak_travel", "report"))];

        ScenarioText Frozen(string description, RigSensor sensor, double push, double duration) =>
            new ScenarioText(spec, FaultKind.FrozenSensor.Keyword(), description, duration, sizes.Clear)
                .Push(0, 2 * _period, push, duration / 4)
                .Table(
                    "[[fault]]",
                    ("kind", FaultKind.FrozenSensor.Keyword()),
                    ("sensor", sensor.Keyword()),
                    ("joint", 1),
                    ("at_s", _period)
                );
    }
}
