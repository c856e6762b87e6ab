using static ImpedanceCodegen.Compiler.Mathematics.Matrices;

namespace ImpedanceCodegen.Compiler.Mathematics;

/// <summary>
/// The most that each output of a sampled block can be when no input passes 1: the sum of the sizes of its impulse
/// responses.
/// </summary>
internal static class PeakGain
{
    private const double Work = 4e7;
    private const int LeastSamples = 200;
    private const int MostSamples = 4000;
    private const int MostDoublings = 60;

    /// <summary>
    /// The sum over the first samples, and a bound on the rest if the block's spectral radius is given and below 1.
    /// </summary>
    public static Vector Of(StateSpace block, double? radius)
    {
        double workPerSample = (double)block.States * block.States * block.C.RowCount;
        int samples = (int)Bounds.Clamp(Work / workPerSample, LeastSamples, MostSamples);
        Vector sum = OverSamples(block, samples);
        return radius is { } known ? sum + Rest(block, samples, decay: (1 + known) / 2) : sum;
    }

    /// <summary>The sum over the direct response and this many samples after it.</summary>
    public static Vector OverSamples(StateSpace block, int samples)
    {
        double[] sum = block.D.RowAbsoluteSums().ToArray();
        int outputs = sum.Length;
        int states = block.States;
        int inputs = block.B.ColumnCount;

        // The columns of these are the rows of C Aᵏ.
        double[] transposed = block.A.Transpose().ToColumnMajorArray();
        double[] byInput = block.B.Transpose().ToColumnMajorArray();
        double[] rows = block.C.Transpose().ToColumnMajorArray();
        var next = new double[rows.Length];
        var response = new double[inputs * outputs];
        for (int sample = 0; sample < samples; sample++)
        {
            Array.Clear(response, 0, response.Length);
            AddProduct(byInput, rows, response, inputs, states, outputs);
            for (int output = 0; output < outputs; output++)
            {
                for (int input = 0; input < inputs; input++)
                {
                    sum[output] += Math.Abs(response[output * inputs + input]);
                }
            }

            Array.Clear(next, 0, next.Length);
            AddProduct(transposed, rows, next, states, states, outputs);
            (rows, next) = (next, rows);
        }

        return Vector.Build.Dense(sum);
    }

    /// <summary>
    /// By Cauchy and Schwarz, Σ |hₖ| is at most the root of Σ (hₖ / decayᵏ)² times that of Σ decay²ᵏ. The first is
    /// given by a Gramian, whose sum doubles its length in each step.
    /// </summary>
    private static Vector Rest(StateSpace block, int samples, double decay)
    {
        Matrix power = block.A / decay;
        Matrix gramian = Product(block.B, block.B.Transpose());
        for (int doubling = 0; doubling < MostDoublings; doubling++)
        {
            gramian += Product(Product(power, gramian), power.Transpose());
            power = Product(power, power);
            if (power.Largest() < 1e-20)
            {
                break;
            }
        }

        Matrix rows = Product(block.C, block.A.Power(samples));
        Vector energy = Product(Product(rows, gramian), rows.Transpose()).Diagonal();
        return (energy.PointwiseAbs() * block.B.ColumnCount / (1 - decay * decay)).PointwiseSqrt();
    }
}
