using System.Globalization;
using ImpedanceCodegen.Translator.Objects;

namespace ImpedanceCodegen.Translator.Knowledge;

/// <summary>
/// The least and the most that an integer, a bool or the length of an array can be. Where they prove an index or a sum
/// safe, the C has no check of it.
/// </summary>
internal readonly record struct Bounds(decimal Least, decimal Most)
{
    public static readonly Bounds False = Exactly(0);
    public static readonly Bounds True = Exactly(1);
    public static readonly Bounds AnyLength = new(0, int.MaxValue);

    /// <summary>Wider than any integer. It is also the bounds of what is no integer.</summary>
    public static readonly Bounds Unknown = new(-1e20m, 1e20m);

    // Larger factors could overflow a decimal.
    private const decimal LargestFactor = 1e13m;

    public bool IsExact => Least == Most;

    private decimal Size => Math.Max(Math.Abs(Least), Math.Abs(Most));

    public static Bounds Exactly(decimal value) => new(value, value);

    public static Bounds Of(ITypeSymbol type)
    {
        if (type is INamedTypeSymbol { EnumUnderlyingType: { } underlying })
        {
            return Of(underlying);
        }

        return type.SpecialType switch
        {
            SpecialType.System_Boolean => new Bounds(0, 1),
            SpecialType.System_SByte => new Bounds(sbyte.MinValue, sbyte.MaxValue),
            SpecialType.System_Byte => new Bounds(0, byte.MaxValue),
            SpecialType.System_Int16 => new Bounds(short.MinValue, short.MaxValue),
            SpecialType.System_UInt16 or SpecialType.System_Char => new Bounds(0, ushort.MaxValue),
            SpecialType.System_Int32 => new Bounds(int.MinValue, int.MaxValue),
            SpecialType.System_UInt32 => new Bounds(0, uint.MaxValue),
            SpecialType.System_Int64 => new Bounds(long.MinValue, long.MaxValue),
            SpecialType.System_UInt64 => new Bounds(0, ulong.MaxValue),
            SpecialType.System_String => AnyLength,
            _ => type is IArrayTypeSymbol ? AnyLength : Unknown,
        };
    }

    /// <summary>Those of a value in a snapshot. A null array counts as empty.</summary>
    public static Bounds OfValue(object? value) =>
        value switch
        {
            null => Exactly(0),
            string text => Exactly(text.Length),
            ArrayInstance array => Exactly(array.Items.Count),
            char letter => Exactly(letter),
            Instance or float or double => Unknown,
            _ => Exactly(Convert.ToDecimal(value, CultureInfo.InvariantCulture)),
        };

    public bool IsWithin(Bounds other) => other.Least <= Least && Most <= other.Most;

    public bool Holds(decimal value) => Least <= value && value <= Most;

    public Bounds Or(Bounds other) => new(Math.Min(Least, other.Least), Math.Max(Most, other.Most));

    /// <summary>What is left after a conversion, or an overflow, into a type.</summary>
    public Bounds WrappedInto(ITypeSymbol type) => IsWithin(Of(type)) ? this : Of(type);

    public Bounds Plus(Bounds other) => new(Least + other.Least, Most + other.Most);

    public Bounds Minus(Bounds other) => new(Least - other.Most, Most - other.Least);

    public Bounds Times(Bounds other)
    {
        if (LargestFactor < Size || LargestFactor < other.Size)
        {
            return Unknown;
        }

        decimal[] corners = [Least * other.Least, Least * other.Most, Most * other.Least, Most * other.Most];
        return new Bounds(corners.Min(), corners.Max());
    }

    public Bounds DividedBy(Bounds divisor)
    {
        if (divisor.IsExact && 0 < divisor.Least)
        {
            return new Bounds(Math.Truncate(Least / divisor.Least), Math.Truncate(Most / divisor.Least));
        }

        return new Bounds(0 <= Least && 0 <= divisor.Least ? 0 : -Size, Size);
    }

    public Bounds Remainder(Bounds divisor)
    {
        decimal largest = Math.Max(0, divisor.Size - 1);
        return new Bounds(0 <= Least ? 0 : -largest, largest);
    }

    public Bounds ShiftedLeft(Bounds count) => Times(new Bounds(PowerOfTwo(count.Least), PowerOfTwo(count.Most)));

    public Bounds ShiftedRight(Bounds count)
    {
        Bounds byFewest = Floored(PowerOfTwo(count.Least));
        return byFewest.Or(Floored(PowerOfTwo(count.Most)));
    }

    public Bounds BitwiseAnd(Bounds other)
    {
        if (0 <= Least && 0 <= other.Least)
        {
            return new Bounds(0, Math.Min(Most, other.Most));
        }

        if (0 <= Least)
        {
            return new Bounds(0, Most);
        }

        return 0 <= other.Least ? new Bounds(0, other.Most) : Unknown;
    }

    /// <summary>It holds for an exclusive or too.</summary>
    public Bounds BitwiseOr(Bounds other)
    {
        if (Least < 0 || other.Least < 0)
        {
            return Unknown;
        }

        decimal allOnes = 0;
        while (allOnes < Most || allOnes < other.Most)
        {
            allOnes = 2 * allOnes + 1;
        }

        return new Bounds(0, allOnes);
    }

    private static decimal PowerOfTwo(decimal exponent) => 1UL << (int)exponent;

    private Bounds Floored(decimal divisor) => new(Math.Floor(Least / divisor), Math.Floor(Most / divisor));
}
