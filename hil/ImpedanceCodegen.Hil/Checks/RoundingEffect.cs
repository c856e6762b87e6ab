using System.Diagnostics.CodeAnalysis;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Hil.Subjects;

namespace ImpedanceCodegen.Hil.Checks;

/// <summary>
/// The most that the devices' rounding can do to each joint. An error that stays within e changes an output by at most
/// e times the sum of the sizes of its impulse response; those are measured on the reference model, about its position.
/// Where gains change, the torque is that at the largest and the motion that at the least.
/// </summary>
/// <remarks>
/// The responses take a rig for each joint, and the sums only grow. So they are followed on request, and never past the
/// present cycle.
/// </remarks>
internal sealed class RoundingEffect
{
    private const int LongestMemory = 2000;
    private const double Kick = 1e-2;

    private readonly Spec _spec;
    private readonly bool _infersLink;
    private readonly Matrix _gains;
    private readonly Matrix _positionGains;
    private readonly Matrix _deflectionGains;
    private readonly (VirtualRig Rig, ReferenceController Controller) _resting;
    private readonly (VirtualRig Rig, ReferenceController Controller)[] _kicked;
    private Vector _largestErrors;
    private double _kick = Kick;
    private long _cyclesBehind;

    public RoundingEffect(Spec spec, Scenario scenario, bool infersLink)
    {
        int n = spec.Joints;
        _spec = scenario.Commands.Softest(spec);
        _infersLink = infersLink;
        _largestErrors = Vector.Build.Dense((SensorGains.Signals + 1) * n);
        _positionGains = Matrix.Build.Dense(n, n);
        _deflectionGains = Matrix.Build.Dense(n, n);

        // Friction would swallow the kick, and a handover would add to it.
        var quiet = new Scenario(
            scenario.Name,
            scenario.DurationSeconds,
            [],
            [],
            scenario.HumanHolds == During.Always ? scenario.Human : null
        )
        {
            Rig = scenario.Rig.Linear,
            RigTable = new RigTable { LocksOutput = scenario.RigTable.LocksOutput },
        };
        _resting = (new VirtualRig(spec, spec.Robot, quiet), NewController());
        _kicked = [.. Enumerable.Range(0, n).Select(_ => (new VirtualRig(spec, spec.Robot, quiet), NewController()))];
        _gains = SensorGains
            .Of(
                scenario.Commands.Stiffest(spec),
                infersLink,
                (int)Math.Min(scenario.LastSample(spec.Loop), LongestMemory)
            )
            .Append(Matrix.Build.DenseIdentity(n));
        Weigh();
    }

    public Vector Torque { get; private set; }

    public Vector Position { get; private set; }

    public Vector Deflection { get; private set; }

    /// <summary>Call once in every cycle, with <see cref="Answer.Rounding"/>.</summary>
    public void Follow(double[] errors)
    {
        _cyclesBehind++;
        Vector largest = _largestErrors.PointwiseMaximum(Vector.Build.Dense(errors));
        if (!largest.Equals(_largestErrors))
        {
            _largestErrors = largest;
            Weigh();
        }
    }

    /// <summary>Follows the responses for one more cycle. False if they have reached the present one.</summary>
    public bool CatchUp()
    {
        if (_cyclesBehind == 0)
        {
            return false;
        }

        _cyclesBehind--;
        JointState resting = Step(_resting, 0, 0);
        for (int joint = 0; joint < _kicked.Length; joint++)
        {
            JointState kicked = Step(_kicked[joint], joint, _kick);
            _positionGains.SetColumn(
                joint,
                _positionGains.Column(joint) + (kicked.Position - resting.Position).PointwiseAbs() / Kick
            );
            _deflectionGains.SetColumn(
                joint,
                _deflectionGains.Column(joint) + (kicked.Deflection - resting.Deflection).PointwiseAbs() / Kick
            );
        }

        _kick = 0;
        Weigh();
        return true;
    }

    private static JointState Step((VirtualRig Rig, ReferenceController Controller) loop, int joint, double kick)
    {
        Reading estimated = loop.Controller.Estimate(loop.Rig.Read());
        Vector torque = loop.Controller.Step(estimated).Torque;
        torque[joint] += kick;
        loop.Controller.Sent(torque);
        loop.Rig.Step(torque);
        return loop.Rig.Mechanism.State;
    }

    [MemberNotNull(nameof(Torque), nameof(Position), nameof(Deflection))]
    private void Weigh()
    {
        Torque = _gains * _largestErrors;
        Position = _positionGains * Torque;
        Deflection = _deflectionGains * Torque;
    }

    private ReferenceController NewController() => new(_spec, _infersLink);
}
