using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>
/// The most that the devices' rounding can do to one joint. An error that stays within e changes an output by at most
/// e times the sum of the sizes of its impulse response; those are measured on the reference model, about its position.
/// </summary>
internal sealed class RoundingEffect
{
    private const int Signals = 6, LongestMemory = 2000;
    private const double Nudge = 1e-6, Kick = 1e-2;

    private readonly Spec _spec;
    private readonly bool _infersLink;
    private readonly double[] _gains, _largestErrors = new double[Signals + 1];
    private readonly (VirtualRig Rig, ReferenceController Controller) _resting, _kicked;
    private double _kick = Kick, _positionGain, _deflectionGain;

    public RoundingEffect(Spec spec, Scenario scenario, bool infersLink)
    {
        (_spec, _infersLink) = (spec, infersLink);
        Scenario quiet = scenario with { ExternalTorque = [], SetPosition = [] };
        (_resting, _kicked) = ((new VirtualRig(spec, spec.Robot, quiet), NewController()), (new VirtualRig(spec, spec.Robot, quiet), NewController()));
        Reading rest = _resting.Rig.Mechanism.Read();
        int samples = 2 + (int)Math.Min(scenario.LastSample(spec.Loop), LongestMemory);
        double[] undisturbed = Response(rest, rest, samples);
        Reading[] nudged =
        [
            rest with { LinkPosition = rest.LinkPosition + Nudge },
            rest with { MotorPosition = rest.MotorPosition + Nudge },
            rest with { LinkVelocity = rest.LinkVelocity + Nudge },
            rest with { MotorVelocity = rest.MotorVelocity + Nudge },
            rest with { ExternalTorque = rest.ExternalTorque + Nudge },
            rest with { JointTorque = rest.JointTorque + Nudge },
        ];
        _gains = [.. nudged.Select(once => Response(rest, once, samples).Zip(undisturbed, (a, b) => Math.Abs(a - b)).Sum() / Nudge), 1];
    }

    public double Torque { get; private set; }

    public double Position => _positionGain * Torque;

    public double Deflection => _deflectionGain * Torque;

    /// <summary>Call once in every cycle, with <see cref="Answer.Rounding"/>.</summary>
    public void Follow(double[] errors)
    {
        Torque = 0;
        for (int i = 0; i < errors.Length; i++)
        {
            Torque += _gains[i] * (_largestErrors[i] = Math.Max(_largestErrors[i], errors[i]));
        }

        (JointState resting, JointState kicked) = (Step(_resting, 0), Step(_kicked, _kick));
        _kick = 0;
        _positionGain += Math.Abs(kicked.Position[0] - resting.Position[0]) / Kick;
        _deflectionGain += Math.Abs(kicked.Deflection[0] - resting.Deflection[0]) / Kick;
    }

    private static JointState Step((VirtualRig Rig, ReferenceController Controller) loop, double kick)
    {
        Vector torque = loop.Controller.Step(loop.Controller.Estimate(loop.Rig.Mechanism.Read())).Torque + kick;
        loop.Controller.Sent(torque);
        loop.Rig.Step(torque);
        return loop.Rig.Mechanism.State;
    }

    private ReferenceController NewController() => new(_spec, _infersLink);

    /// <summary>The law's torques in open loop, when the second of its readings is <paramref name="once"/>.</summary>
    private double[] Response(Reading rest, Reading once, int samples)
    {
        ReferenceController controller = NewController();
        return [.. Enumerable.Range(0, samples).Select(sample =>
        {
            double torque = controller.Step(controller.Estimate(sample == 1 ? once : rest)).Torque[0];
            controller.Sent(rest.JointTorque);
            return torque;
        })];
    }
}
