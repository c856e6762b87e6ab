using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>The few private functions that a generated class may need.</summary>
internal static class CSharpHelpers
{
    public static string TypeOf(Precision precision) => precision == Precision.Float ? "float" : "double";

    public static int LanesOf(Precision precision) => precision == Precision.Float ? 8 : 4;

    public static string ScalarSinCos(Precision precision)
    {
        string type = TypeOf(precision);
        Trigonometry recipe = Trigonometry.For(precision);
        return $$"""
            // Removes whole turns, takes polynomials of half the angle, and doubles it.
            private static void SinCos({{type}} angle, out {{type}} sin, out {{type}} cos)
            {
                {{type}} turns = angle * {{Number(Trigonometry.TurnsPerRadian)}} + {{Number(recipe.Rounder)}} - {{Number(recipe.Rounder)}};
                {{type}} half = {{Number(0.5)}} * angle - turns * {{Number(recipe.PiHigh)}} - turns * {{Number(recipe.PiLow)}};
                {{type}} square = half * half;
                {{type}} halfSin = half + half * square * ({{Horner(recipe.Sine)}});
                {{type}} twiceHalfSin = halfSin + halfSin;
                sin = twiceHalfSin * ({{Number(1)}} + square * ({{Horner(recipe.Cosine)}}));
                cos = {{Number(1)}} - twiceHalfSin * halfSin;
            }
            """;

        string Number(double value) => Literals.Of(value, precision);

        string Horner(double[] terms) => terms.Length == 2
            ? $"{Number(terms[0])} + square * {Number(terms[1])}"
            : $"{Number(terms[0])} + square * ({Horner([.. terms.Skip(1)])})";
    }

    public static string VectorSinCos(Precision precision)
    {
        string type = $"Vector256<{TypeOf(precision)}>";
        Trigonometry recipe = Trigonometry.For(precision);
        return $$"""
            // Removes whole turns, takes polynomials of half the angle, and doubles it, for {{LanesOf(precision)}} angles at once.
            [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
            private static void SinCos({{type}} angle, out {{type}} sin, out {{type}} cos)
            {
                var turns = {{Fused("angle", Number(Trigonometry.TurnsPerRadian), Number(recipe.Rounder))}} - {{Number(recipe.Rounder)}};
                var half = {{Fused("turns", Number(-recipe.PiLow), Fused("turns", Number(-recipe.PiHigh), "angle * " + Number(0.5)))}};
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
            int lower = terms.Length > 4 ? 4 : terms.Length > 2 ? 2 : 1;
            return terms.Length == 1 ? Number(terms[0]) : Fused($"power{2 * lower}", Estrin([.. terms.Skip(lower)]), Estrin([.. terms.Take(lower)]));
        }
    }

    public static string WrapAngle()
    {
        Trigonometry recipe = Trigonometry.For(Precision.Double);
        return $$"""
            // Whole turns are removed in double: after many of them, a float has few digits left for the angle.
            private static float WrapAngle(double angle)
            {
                double turns = angle * {{Number(Trigonometry.TurnsPerRadian)}} + {{Number(recipe.Rounder)}} - {{Number(recipe.Rounder)}};
                return (float)(angle - turns * {{Number(2 * Math.PI)}});
            }
            """;

        static string Number(double value) => Literals.Of(value, Precision.Double);
    }

    public static string Reciprocal(Precision precision) => $$"""
        // The interpreter throws on division by zero. NaN reaches the torque instead, and the loop latches a fault.
        private static {{TypeOf(precision)}} Reciprocal({{TypeOf(precision)}} value)
        {
            return value == 0 ? {{TypeOf(precision)}}.NaN : 1 / value;
        }
        """;
}
