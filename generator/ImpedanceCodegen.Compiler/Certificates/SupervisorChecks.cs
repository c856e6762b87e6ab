using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>Limits and the safe state act on the joint too, and can do harm of their own.</summary>
internal static class SupervisorChecks
{
    private const int MostHalvings = 11;

    public static Finding[] Judge(
        Certificate certificate,
        LoopModel model,
        PlantFamily family,
        DiagnosticBag diagnostics
    )
    {
        Design design = model.Law.Design;
        Spec spec = design.Spec;
        if (spec.Limits.Energy is null && !spec.Limits.TorqueRate.All(double.IsInfinity))
        {
            diagnostics.Add(
                Rule.UnwatchedRateLimit,
                spec.PlaceOf("limits.torque_rate"),
                "While torque_rate acts it adds lag, and a push that is hard enough can start an oscillation that "
                    + "grows. The certificate does not cover that. Set energy in [limits], so that it ends in a fault."
            );
        }

        WarnIfTooWeak(design, "torque", spec.Limits.Torque, diagnostics);
        WarnIfTooWeak(design, "continuous_torque", spec.Limits.ContinuousTorque, diagnostics);
        if (spec.Supervisor.SafeDamping is not { } damping)
        {
            return [];
        }

        PlantCase[] plants = [.. family.Required.Prepend(family.Nominal).Distinct()];
        plants = [.. Effort.Spread(plants, model.Effort(family.Nominal).Plants)];
        return [JudgeDamping(certificate, model, damping, plants, diagnostics)];
    }

    private static void WarnIfTooWeak(Design design, string key, double[] limits, DiagnosticBag diagnostics)
    {
        Vector weight = design.Links.Gravity(design.Position).PointwiseAbs();
        for (int joint = 0; joint < limits.Length; joint++)
        {
            if (weight[joint] > limits[joint])
            {
                string torque = $"{Number(weight[joint])} {design.Spec.TorqueUnit(joint)}";
                string need = $"{design.Spec.JointTitle(joint)} needs {torque} to hold the arm at position";
                string limit = $"its {key} limit is {Number(limits[joint])}";
                diagnostics.Add(
                    Rule.TooWeak,
                    design.Spec.PlaceOf("limits." + key, "robot"),
                    $"{need}, and {limit}. Raise the limit, or choose another position."
                );
            }
        }
    }

    private static Finding JudgeDamping(
        Certificate certificate,
        LoopModel model,
        double[] damping,
        PlantCase[] plants,
        DiagnosticBag diagnostics
    )
    {
        Spec spec = model.Spec;
        double[]? stableDamping = LargestStableDamping(model, damping, plants);
        bool isStable = stableDamping is not null && stableDamping.SequenceEqual(damping);
        if (!isStable)
        {
            string rate = Number(spec.Loop.RateHz, 7);
            string cure = "No useful amount was found that is stable. Use safe_state = \"zero\".";
            if (stableDamping is not null)
            {
                string value = stableDamping.Length == 1 ? Number(stableDamping[0]) : List(stableDamping);
                cure = $"Checked to be stable: safe_damping = {value}.";
            }

            certificate.Remedy ??= cure;
            diagnostics.Add(
                Rule.Unstable,
                spec.PlaceOf("supervisor.safe_damping"),
                $"safe_damping is unstable as sampled at {rate} Hz, so the safe state would shake the joint. {cure}"
            );
        }

        bool isProved = plants.Length == 1;
        return new Finding(
            "safe state",
            isStable ? Outcome.Pass : Outcome.Fail,
            $"The damping after a fault is {(isStable ? "stable" : "unstable")} as sampled.",
            isProved,
            isProved ? "by its poles" : "the plants above"
        );
    }

    /// <summary>The given damping if it is stable, or else the first of its halvings that is.</summary>
    private static double[]? LargestStableDamping(LoopModel model, double[] damping, PlantCase[] plants)
    {
        Spec spec = model.Spec;
        var sensors = new SensorVector(spec.Joints);
        Matrix motorVelocity = sensors.Pick(Measured.Velocity) + sensors.Pick(Measured.DeflectionRate);

        // With the law off an arm sinks, so gravity is left out.
        Matrix noGravity = Matrices.Zero(spec.Joints, spec.Joints);
        for (int halvings = 0; halvings <= MostHalvings; halvings++)
        {
            double factor = Math.Pow(0.5, halvings);
            double[] tried = halvings == 0 ? damping : [.. damping.Select(value => Rounded(factor * value, 3))];
            Matrix gain = -Matrix.Build.DenseOfDiagonalArray(tried) * motorVelocity;
            if (plants.All(plant => IsStable(plant, StateSpace.Gain(gain))))
            {
                return tried;
            }
        }

        return null;

        bool IsStable(PlantCase plant, StateSpace damper)
        {
            LinearPlant linear = plant.Mechanism(spec.Robot, noGravity).Between(model.Lags.Drive, model.Lags.Sensors);
            StateSpace controller = model.BehindEstimators(damper, plant.Condition, spec.Loop);
            return SampledLoop.IsStable(new SampledLoop(linear, controller, spec.Loop, mayFloat: true).Radius());
        }
    }
}
