namespace ImpedanceCodegen.Translator.Knowledge;

/// <summary>
/// What an evaluation does that makes its place among others matter. What never changes is not counted.
/// </summary>
[Flags]
internal enum Effects
{
    None = 0,
    ReadsLocals = 1,
    WritesLocals = 2,
    ReadsObjects = 4,
    WritesObjects = 8,
    Throws = 16,

    Writes = WritesLocals | WritesObjects,
    SeenByCallers = ReadsObjects | WritesObjects | Throws,
}

internal static class EffectOrder
{
    public static bool Has(this Effects effects, Effects any) => (effects & any) != 0;

    /// <summary>Whether the result can depend on which of two evaluations comes first.</summary>
    public static bool Matters(Effects one, Effects other) => Disturbs(one, other) || Disturbs(other, one);

    private static bool Disturbs(Effects writer, Effects other)
    {
        bool overLocals = writer.Has(Effects.WritesLocals) && other.Has(Effects.ReadsLocals | Effects.WritesLocals);
        bool overObjects = writer.Has(Effects.WritesObjects) && other.Has(Effects.SeenByCallers);
        return overLocals || overObjects;
    }
}
