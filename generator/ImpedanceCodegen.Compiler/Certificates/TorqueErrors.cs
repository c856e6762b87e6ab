using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>How far rounding and encoder counts can move the torque of one step.</summary>
internal static class TorqueErrors
{
    public const int RoundingSamples = 64;

    private const double FloatUnit = 1.0 / (1 << 24);
    private const double DoubleUnit = 1.0 / (1L << 53);

    /// <summary>For each joint: a bound if the law is linear, and otherwise the largest error seen at seeded inputs.</summary>
    public static Vector FromRounding(Law law, Envelope envelope) => law.Step.IsAffine ? Bound(law, envelope) : Sample(law, envelope);

    /// <summary>For each joint, the worst case of half a count of error in every encoder at every sample.</summary>
    public static Vector FromResolution(LoopModel model, RestPose pose)
    {
        (Spec spec, Matrix slopes) = (model.Spec, model.Slopes(pose).D);
        int n = spec.Joints;
        Matrix Block(int index) => slopes.SubMatrix(0, n, index * n, n);

        // The law sees q and θ − q, so an error in q enters both.
        return Effect(Block(0) - Block(1), Block(2) - Block(3), spec.Sensors.LinkResolution) + Effect(Block(1), Block(3), spec.Sensors.MotorResolution);

        Vector Effect(Matrix byPosition, Matrix byVelocity, double[] resolution)
        {
            // Differenced and filtered, an error gives a spike of velocity and then a tail of the other sign with the same sum.
            double share = spec.Sensors.VelocityFilterHz is { } cutoff ? spec.Loop.FilterShare(cutoff) : 1;
            Matrix spike = (spec.Sensors.Velocity == VelocitySource.Difference ? share * spec.Loop.RateHz : 0) * byVelocity;
            return ((byPosition + spike).PointwiseAbs() + spike.PointwiseAbs()) * Vector.Build.DenseOfArray(resolution) / 2;
        }
    }

    /// <summary>Carries a bound on each value's size and on its error through the graph. A fused operation rounds less, so it is covered.</summary>
    private static Vector Bound(Law law, Envelope envelope)
    {
        bool single = law.Design.Spec.Loop.Precision == Precision.Float;
        (double unit, double underflow) = single ? (FloatUnit, float.Epsilon) : (DoubleUnit, double.Epsilon);
        var bounds = new (double Size, double Error)[law.Step.Size];
        foreach (Node node in law.Step.Live)
        {
            (double Size, double Error) a = node.Left is null ? default : bounds[node.Left.Id], b = node.Right is null ? default : bounds[node.Right.Id];
            (double size, double carried) = node.Operation switch
            {
                Operation.Constant => (node.Value, 16 * DoubleUnit * node.Value),
                Operation.Input => (envelope.Largest(node.Port), DoubleUnit * envelope.Largest(node.Port)),
                Operation.Multiply => (a.Size * b.Size, a.Size * b.Error + a.Error * (b.Size + b.Error)),
                _ => (a.Size + b.Size, a.Error + b.Error),
            };
            double rounded = node.Operation == Operation.Constant ? (single ? Math.Abs((float)size - size) : 0) : unit * (size + carried) + underflow;
            bounds[node.Id] = (size, carried + rounded);
        }

        return Vector.Build.DenseOfEnumerable(law.Step.Outputs.Where(output => output.Port.Signal == Signal.Torque).Select(output => bounds[output.Value.Node.Id].Error));
    }

    /// <summary>Float against double. For a law in double, the same error scaled to double's unit of rounding.</summary>
    private static Vector Sample(Law law, Envelope envelope)
    {
        var random = new SeededRandom(4);
        Vector largest = Poses.Sample(law.Design.Spec, RoundingSamples - 1)
            .Select(pose => envelope.Draw(random, pose))
            .Select(inputs => (new Evaluation(law.Step, port => inputs[port], Rounding.Float).Torque - new Evaluation(law.Step, port => inputs[port]).Torque).PointwiseAbs())
            .Aggregate((a, b) => a.PointwiseMaximum(b));
        return law.Design.Spec.Loop.Precision == Precision.Float ? largest : DoubleUnit / FloatUnit * largest;
    }
}
