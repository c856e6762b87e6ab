using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>The few private functions that a generated class may need.</summary>
internal static class CSharpHelpers
{
    private const string InlinedAndOptimised =
        "[MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]";

    public static string TypeOf(Precision precision) => precision == Precision.Float ? "float" : "double";

    public static int LanesOf(Precision precision) => precision == Precision.Float ? 8 : 4;

    public static string ScalarSinCos(Precision precision) =>
        Method(
            ScalarTrigonometry.Explanation,
            $"void SinCos({TypeOf(precision)} angle, out {TypeOf(precision)} sin, out {TypeOf(precision)} cos)",
            ScalarTrigonometry.SinCos(precision, TypeOf(precision), "angle", "sin", "cos")
        );

    /// <summary>Gives the bits of <see cref="ScalarSinCos"/> in each lane.</summary>
    public static string UnfusedVectorSinCos(Precision precision)
    {
        string type = $"Vector256<{TypeOf(precision)}>";
        return Method(
            $"{ScalarTrigonometry.Explanation}\n{InlinedAndOptimised}",
            $"void SinCos({type} angle, out {type} sin, out {type} cos)",
            ScalarTrigonometry.SinCos(precision, "var", "angle", "sin", "cos", inVectors: true)
        );
    }

    public static string VectorSinCos(Precision precision)
    {
        string type = $"Vector256<{TypeOf(precision)}>";
        Trigonometry recipe = Trigonometry.For(precision);
        int lanes = LanesOf(precision);
        string rounder = Number(recipe.Rounder);
        string lessHighPart = Fused("turns", Number(-recipe.PiHigh), "angle * " + Number(0.5));
        return $$"""
            // Removes whole turns, takes polynomials of half the angle, and doubles it, for {{lanes}} angles at once.
            {{InlinedAndOptimised}}
            private static void SinCos({{type}} angle, out {{type}} sin, out {{type}} cos)
            {
                var turns = {{Fused("angle", Number(Trigonometry.TurnsPerRadian), rounder)}} - {{rounder}};
                var half = {{Fused("turns", Number(-recipe.PiLow), lessHighPart)}};
                var power2 = half * half;
                var power4 = power2 * power2;
                var power8 = power4 * power4;
                var halfSin = {{Fused("half * power2", Estrin(recipe.Sine), "half")}};
                var halfCos = {{Fused("power2", Estrin(recipe.Cosine), Number(1))}};
                var twiceHalfSin = halfSin + halfSin;
                sin = twiceHalfSin * halfCos;
                cos = {{Fused("-twiceHalfSin", "halfSin", Number(1))}};
            }
            """;

        string Number(double value) => $"Vector256.Create({Literals.Of(value, precision)})";

        static string Fused(string a, string b, string c) => $"Vector256.MultiplyAddEstimate({a}, {b}, {c})";

        // Halves side by side: three steps deep, where Horner's rule is seven.
        string Estrin(double[] terms)
        {
            if (terms.Length == 1)
            {
                return Number(terms[0]);
            }

            int lower = terms.Length switch
            {
                > 4 => 4,
                > 2 => 2,
                _ => 1,
            };
            return Fused($"power{2 * lower}", Estrin([.. terms.Skip(lower)]), Estrin([.. terms.Take(lower)]));
        }
    }

    /// <summary>In a tuned step, a call would empty the vector registers, and run unoptimised at first.</summary>
    public static string WrapAngle(bool isInlined)
    {
        string attribute = isInlined ? "\n" + InlinedAndOptimised : "";
        string comment = ScalarTrigonometry.WrapExplanation + attribute;
        return Method(comment, "float WrapAngle(double angle)", ScalarTrigonometry.Wrap());
    }

    public static string Reciprocal(Precision precision) =>
        Method(
            "The interpreter throws on division by zero. NaN reaches the torque instead, and the loop latches a fault.",
            $"{TypeOf(precision)} Reciprocal({TypeOf(precision)} value)",
            $"return value == 0 ? {TypeOf(precision)}.NaN : 1 / value;"
        );

    private static string Method(string comment, string signature, string body) =>
        $"// {comment}\nprivate static {signature}\n{{\n    {body.Replace("\n", "\n    ")}\n}}";
}
