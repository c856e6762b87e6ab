using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Mathematics;
using static ImpedanceCodegen.Compiler.Graphs.ExprArrays;

namespace ImpedanceCodegen.Compiler.Laws;

/// <summary>Gravity's share of the outer loop: ḡ(φ) + Kφ (φd − q_d).</summary>
internal static class GravityCompensation
{
    /// <summary>Has SetPosition work out all that depends only on q_d.</summary>
    public static SetPositionGravity AtSetPosition(Law law, ReducedChain chain)
    {
        Design design = law.Design;
        var nothing = new KeptValue[design.Joints];
        if (design.Gravity!.Iterations == 0)
        {
            return new SetPositionGravity(Pull: nothing, Sag: nothing);
        }

        Matrix compliance = design.ShapedStiffness.Inverse();
        if (law.HasGainRanges)
        {
            law.SetPosition.Explain("The shaped spring's sag: phi_d - q_d = Ke^-1 g(q_d).");
            Expr[] sag = Combine((compliance, WeightAtSetPosition(law, chain)));
            return new SetPositionGravity(Pull: nothing, Sag: Keep(law, sag, "sag", Signal.Deflection));
        }

        law.SetPosition.Explain("The pull that holds the shaped spring's sag: Kphi (phi_d - q_d) = Kphi Ke^-1 g(q_d).");
        Expr[] pull = Combine((design.Spec.Impedance.Stiffness.Times(compliance), WeightAtSetPosition(law, chain)));
        return new SetPositionGravity(Pull: Keep(law, pull, "sagPull", Signal.Torque), Sag: nothing);
    }

    public static OuterGravity Finish(Law law, GravityPasses passes, SetPositionGravity kept)
    {
        Expr[] estimate = passes.Finish();
        law.Step.Explain("Add the pull that SetPosition worked out.");
        return new OuterGravity(estimate.Plus(law.Recall(law.Step, kept.Pull)), kept.Sag);
    }

    /// <summary>g at the given position.</summary>
    public static Expr[] At(Graph graph, ReducedChain chain, Expr[] position, string suffix) =>
        NewtonEuler.Gravity(PosedLink.Pose(graph, chain, position, suffix), chain.Gravity);

    private static Expr[] WeightAtSetPosition(Law law, ReducedChain chain)
    {
        Expr[] setPosition = law.SetPosition.Read(Signal.SetPosition, law.Design.Joints, "qd");
        return At(law.SetPosition, chain, setPosition, suffix: "").Named("gravity");
    }

    /// <summary>Has SetPosition keep each joint's value in a state.</summary>
    private static KeptValue[] Keep(Law law, Expr[] values, string name, Signal sizedLike)
    {
        var kept = new KeptValue[values.Length];
        for (int joint = 0; joint < values.Length; joint++)
        {
            if (values[joint].Node is null)
            {
                kept[joint] = new KeptValue(null, values[joint].Scale);
                continue;
            }

            Port state = law.AddState($"{name}{joint + 1}", new Port(sizedLike, joint));
            law.SetPosition.Write(state, values[joint]);
            kept[joint] = new KeptValue(state, 0);
        }

        return kept;
    }
}
