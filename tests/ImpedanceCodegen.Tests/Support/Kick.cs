using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Support;

/// <summary>Shows on the virtual rig whether compiled code is stable.</summary>
internal static class Kick
{
    /// <summary>
    /// After a short kick on every joint: the size of the motion in the last quarter of the run, over that in the
    /// second.
    /// </summary>
    public static double Growth(string text, string? plant = null, int cycles = 6000, double wall = 0, double mass = 0)
    {
        Spec spec = text.AsFile().Parse();
        Change[] kick =
        [
            .. Enumerable
                .Range(0, spec.Joints)
                .SelectMany(joint =>
                    new[]
                    {
                        new Change(joint, 0, 0.1 + 0.07 * joint),
                        new Change(joint, 0.7 * spec.Loop.Period, -0.1 - 0.07 * joint),
                    }
                ),
        ];
        var bench = new Bench(
            spec,
            new Scenario("kick", 1, kick, [], new HeldImpedance(mass, 0, wall, Vector.Build.Dense(spec.Joints))),
            plant?.AsFile().Parse().Robot
        );

        // The chatter watch would end the growth that is to be measured.
        ControlLaw law = text.Load();
        Array.Clear(law.Settings.TorqueScale);
        var loop = new ControlLoop(law, bench, bench);
        var peaks = new double[4];
        loop.EnableAtOnce();
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            loop.Step();
            bench.Advance();
            if (bench.Mechanism.HasRunAway)
            {
                return double.PositiveInfinity;
            }

            peaks[4 * cycle / cycles] = Math.Max(
                peaks[4 * cycle / cycles],
                loop.Signals.LinkVelocity.Concat(loop.Signals.MotorVelocity).Max(Math.Abs)
            );
        }

        return peaks[3] < 1e-7 * peaks[0] ? 0 : peaks[3] / peaks[1];
    }
}
