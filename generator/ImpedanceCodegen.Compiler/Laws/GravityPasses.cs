using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Mathematics;
using static ImpedanceCodegen.Compiler.Graphs.ExprArrays;

namespace ImpedanceCodegen.Compiler.Laws;

/// <summary>
/// Unrolls ḡ ← g(φ − Ke⁻¹ ḡ) as the design's plan says. Each pass waits for the one before, so a caller can spread them
/// among its other work, which a processor then does meanwhile.
/// </summary>
internal sealed class GravityPasses(Law law, ReducedChain chain, Expr[] phi)
{
    private const string ShortcutComment =
        "\n// Where gravity_tolerance allows, a known sine and cosine are kept, or turned by a short series.";

    private readonly Graph _graph = law.Step;
    private readonly PoseUpdate[][] _plan = law.Design.Gravity!.Passes;
    private readonly Matrix _compliance = law.Design.ShapedStiffness.Inverse();
    private readonly PosedLink[] _links = new PosedLink[phi.Length];
    private readonly ExactPose[] _lastExact = new ExactPose[phi.Length];
    private Expr[] _estimate = new Expr[phi.Length];
    private int _passesDone;

    /// <summary>Adds passes until this share of them is in the graph.</summary>
    public void AdvanceTo(double share)
    {
        while (_passesDone < Math.Round(share * _plan.Length))
        {
            PoseUpdate[] updates = _plan[_passesDone];
            _passesDone++;
            string shortcuts = updates.All(update => update == PoseUpdate.Exact) ? "" : ShortcutComment;
            _graph.Explain(
                $"Gravity compensation, iteration {_passesDone} of {_plan.Length}: gbar = g(phi - Ke^-1 gbar)."
                    + shortcuts
            );
            Iterate(updates, suffix: $"Pass{_passesDone}");
        }
    }

    /// <summary>Adds the passes that are left, and gives ḡ.</summary>
    public Expr[] Finish()
    {
        AdvanceTo(1);
        return _estimate;
    }

    private void Iterate(PoseUpdate[] updates, string suffix)
    {
        Expr[] sagged = Combine((Matrices.Identity(phi.Length), phi), (-_compliance, _estimate));

        // The graph drops the sines and cosines that are not used.
        PosedLink[] exact = PosedLink.Pose(_graph, chain, sagged, suffix);
        for (int joint = 0; joint < updates.Length; joint++)
        {
            if (updates[joint] == PoseUpdate.Exact)
            {
                _links[joint] = exact[joint];
                _lastExact[joint] = new ExactPose(exact[joint], _estimate);
            }
            else if (updates[joint] != PoseUpdate.None)
            {
                _links[joint] = TurnBySeries(joint, updates[joint], suffix);
            }
        }

        Expr[] gravity = NewtonEuler.Gravity(_links, chain.Gravity);
        _estimate = [.. gravity.Select((torque, joint) => torque.Named($"gbar{joint + 1}{suffix}"))];
    }

    private PosedLink TurnBySeries(int joint, PoseUpdate order, string suffix)
    {
        ExactPose from = _lastExact[joint];
        Expr turn = Combine((_compliance, from.Estimate.Minus(_estimate)))[joint].Named($"turn{joint + 1}{suffix}");
        Expr sin = from.Link.Sin;
        Expr cos = from.Link.Cos;

        // Horner's rule takes the second order in as half a turn of the first.
        Expr halfTurn = order == PoseUpdate.SecondOrder ? 0.5 * turn : 0;
        Expr midwaySin = sin + halfTurn * cos;
        Expr midwayCos = cos - halfTurn * sin;
        return from.Link with
        {
            Sin = (sin + turn * midwayCos).Named($"turnedSin{joint + 1}{suffix}"),
            Cos = (cos - turn * midwaySin).Named($"turnedCos{joint + 1}{suffix}"),
        };
    }

    /// <summary>A link at φ − Ke⁻¹ ḡ, with that ḡ.</summary>
    private sealed record ExactPose(PosedLink Link, Expr[] Estimate);
}
