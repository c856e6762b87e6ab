using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Compiler.Printing.C;

/// <summary>Prints the C function that takes the sines and cosines of a few angles.</summary>
internal static class CTrigonometry
{
    private const string Name = CPrinter.Prefix + "sin_cos";

    /// <summary>The most angles that one call takes: those that fill a vector register.</summary>
    public static int MostAngles(Precision precision) => CSharpHelpers.LanesOf(precision);

    public static string Call(int count, string angles, string sines, string cosines) =>
        $"{Name}({count}, {angles}, {sines}, {cosines});";

    /// <summary>An arm gets a second form for a PC. It does the same operations on each angle.</summary>
    public static string Definition(Precision precision, bool isArm)
    {
        string comment = "// " + ScalarTrigonometry.Explanation;
        if (!isArm)
        {
            return $"{comment}\n{InLoop(precision)}";
        }

        return $"""
            {comment}
            #if defined(__GNUC__) && defined(__AVX__)
            {InVector(precision)}
            #else
            {InLoop(precision)}
            #endif
            """;
    }

    private static string Signature(Precision precision)
    {
        string type = CSharpHelpers.TypeOf(precision);
        string arrays = $"const {type} *restrict angles, {type} *restrict sines, {type} *restrict cosines";
        return $"static inline void {Name}(int count, {arrays})";
    }

    private static string InLoop(Precision precision)
    {
        var code = new CodeWriter();
        string type = CSharpHelpers.TypeOf(precision);
        string body = ScalarTrigonometry.SinCos(precision, type, "angles[i]", "sines[i]", "cosines[i]");
        code.Block(Signature(precision), () => code.Block("for (int i = 0; i < count; i++)", () => code.Line(body)));
        return code.ToString().TrimEnd();
    }

    private static string InVector(Precision precision)
    {
        var code = new CodeWriter();
        string type = CSharpHelpers.TypeOf(precision);
        int[] lanes = [.. Enumerable.Range(0, MostAngles(precision))];
        const string Prefix = CPrinter.Prefix;
        code.Line(
            $"""
            // A PC stalls when it loads a vector that was stored number by number. So the angles go straight into a
            // vector, and the step is compiled in one piece with the narrowing of its inputs.
            __attribute__((flatten)) void {Prefix}law_step_signals({Prefix}law *, const {Prefix}signals *, double *);
            """
        );
        code.Block($"__attribute__((always_inline)) {Signature(precision)}", () =>
        {
            code.Line($"typedef {type} lanes __attribute__((vector_size({lanes.Length} * sizeof({type}))));");
            IEnumerable<string> angles = lanes.Select(lane => $"{lane} < count ? angles[{lane}] : 0");
            code.Line($"const lanes angle = {{{string.Join(", ", angles)}}};");
            code.Line(ScalarTrigonometry.SinCos(precision, "lanes", "angle", "lanes sine", "lanes cosine"));
            foreach (int lane in lanes)
            {
                code.Line($"if ({lane} < count) {{ sines[{lane}] = sine[{lane}]; cosines[{lane}] = cosine[{lane}]; }}");
            }
        });
        return code.ToString().TrimEnd();
    }
}
