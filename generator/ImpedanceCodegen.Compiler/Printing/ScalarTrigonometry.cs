using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>Statements that are both C and C#, so that the two languages give the same bits.</summary>
internal static class ScalarTrigonometry
{
    public const string Explanation = "Removes whole turns, takes polynomials of half the angle, and doubles it.";
    public const string WrapExplanation =
        "Whole turns are removed in double: after many of them, a float has few digits left for the angle.";

    /// <summary>
    /// The locals are of <paramref name="type"/>. With <paramref name="inVectors"/>, the numbers are C#'s vectors, so
    /// that it does the same operations in each lane.
    /// </summary>
    public static string SinCos(
        Precision precision,
        string type,
        string angle,
        string sin,
        string cos,
        bool inVectors = false
    )
    {
        Trigonometry recipe = Trigonometry.For(precision);
        return $"""
            {type} turns = {Turns(precision, angle, Number)};
            {type} half = {Number(0.5)} * {angle} - turns * {Number(recipe.PiHigh)} - turns * {Number(recipe.PiLow)};
            {type} square = half * half;
            {type} halfSin = half + half * square * ({Horner(recipe.Sine)});
            {type} twiceHalfSin = halfSin + halfSin;
            {sin} = twiceHalfSin * ({Number(1)} + square * ({Horner(recipe.Cosine)}));
            {cos} = {Number(1)} - twiceHalfSin * halfSin;
            """;

        string Number(double value)
        {
            string literal = Literals.Of(value, precision);
            return inVectors ? $"Vector256.Create({literal})" : literal;
        }

        string Horner(double[] terms) =>
            $"{Number(terms[0])} + square * "
            + (terms.Length == 2 ? Number(terms[1]) : $"({Horner([.. terms.Skip(1)])})");
    }

    public static string Wrap()
    {
        string turn = Literals.Of(2 * Math.PI, Precision.Double);
        string turns = Turns(Precision.Double, "angle", value => Literals.Of(value, Precision.Double));
        return $"double turns = {turns};\nreturn (float)(angle - turns * {turn});";
    }

    private static string Turns(Precision precision, string angle, Func<double, string> number)
    {
        string rounder = number(Trigonometry.For(precision).Rounder);
        string turnsPerRadian = number(Trigonometry.TurnsPerRadian);
        return $"{angle} * {turnsPerRadian} + {rounder} - {rounder}";
    }
}
