using System.Globalization;
using ImpedanceCodegen.Translator.Objects;

namespace ImpedanceCodegen.Translator.Knowledge;

/// <summary>
/// The least and the most that an integer, a bool or the length of an array can be. Where they prove an index or a sum
/// safe, the C has no check of it.
/// </summary>
internal readonly record struct IntegerBounds(decimal Least, decimal Most)
{
    public static readonly IntegerBounds False = Exactly(0);
    public static readonly IntegerBounds True = Exactly(1);
    public static readonly IntegerBounds AnyLength = new(0, int.MaxValue);

    /// <summary>Wider than any integer. It is also the bounds of what is no integer.</summary>
    public static readonly IntegerBounds Unknown = new(-1e20m, 1e20m);

    // Larger factors could overflow a decimal.
    private const decimal LargestFactor = 1e13m;

    public bool IsExact => Least == Most;

    private decimal Size => Math.Max(Math.Abs(Least), Math.Abs(Most));

    public static IntegerBounds Exactly(decimal value) => new(value, value);

    public static IntegerBounds Of(ITypeSymbol type)
    {
        if (type is INamedTypeSymbol { EnumUnderlyingType: { } underlying })
        {
            return Of(underlying);
        }

        return type.SpecialType switch
        {
            SpecialType.System_Boolean => new IntegerBounds(0, 1),
            SpecialType.System_SByte => new IntegerBounds(sbyte.MinValue, sbyte.MaxValue),
            SpecialType.System_Byte => new IntegerBounds(0, byte.MaxValue),
            SpecialType.System_Int16 => new IntegerBounds(short.MinValue, short.MaxValue),
            SpecialType.System_UInt16 or SpecialType.System_Char => new IntegerBounds(0, ushort.MaxValue),
            SpecialType.System_Int32 => new IntegerBounds(int.MinValue, int.MaxValue),
            SpecialType.System_UInt32 => new IntegerBounds(0, uint.MaxValue),
            SpecialType.System_Int64 => new IntegerBounds(long.MinValue, long.MaxValue),
            SpecialType.System_UInt64 => new IntegerBounds(0, ulong.MaxValue),
            SpecialType.System_String => AnyLength,
            _ => type is IArrayTypeSymbol ? AnyLength : Unknown,
        };
    }

    /// <summary>Those of a value in a snapshot. A null array counts as empty.</summary>
    public static IntegerBounds OfValue(object? value) =>
        value switch
        {
            null => Exactly(0),
            string text => Exactly(text.Length),
            ArrayInstance array => Exactly(array.Items.Count),
            char letter => Exactly(letter),
            Instance or float or double => Unknown,
            _ => Exactly(Convert.ToDecimal(value, CultureInfo.InvariantCulture)),
        };

    public bool IsWithin(IntegerBounds other) => other.Least <= Least && Most <= other.Most;

    public bool Holds(decimal value) => Least <= value && value <= Most;

    public IntegerBounds Or(IntegerBounds other) => new(Math.Min(Least, other.Least), Math.Max(Most, other.Most));

    /// <summary>What is left after a conversion, or an overflow, into a type.</summary>
    public IntegerBounds WrappedInto(ITypeSymbol type) => IsWithin(Of(type)) ? this : Of(type);

    public IntegerBounds Plus(IntegerBounds other) => new(Least + other.Least, Most + other.Most);

    public IntegerBounds Minus(IntegerBounds other) => new(Least - other.Most, Most - other.Least);

    public IntegerBounds Times(IntegerBounds other)
    {
        if (LargestFactor < Size || LargestFactor < other.Size)
        {
            return Unknown;
        }

        decimal[] corners = [Least * other.Least, Least * other.Most, Most * other.Least, Most * other.Most];
        return new IntegerBounds(corners.Min(), corners.Max());
    }

    public IntegerBounds DividedBy(IntegerBounds divisor)
    {
        if (divisor.IsExact && 0 < divisor.Least)
        {
            return new IntegerBounds(Math.Truncate(Least / divisor.Least), Math.Truncate(Most / divisor.Least));
        }

        return new IntegerBounds(0 <= Least && 0 <= divisor.Least ? 0 : -Size, Size);
    }

    public IntegerBounds Remainder(IntegerBounds divisor)
    {
        decimal largest = Math.Max(0, divisor.Size - 1);
        return new IntegerBounds(0 <= Least ? 0 : -largest, largest);
    }

    public IntegerBounds ShiftedLeft(IntegerBounds count) =>
        Times(new IntegerBounds(PowerOfTwo(count.Least), PowerOfTwo(count.Most)));

    public IntegerBounds ShiftedRight(IntegerBounds count)
    {
        IntegerBounds byFewest = Floored(PowerOfTwo(count.Least));
        return byFewest.Or(Floored(PowerOfTwo(count.Most)));
    }

    public IntegerBounds BitwiseAnd(IntegerBounds other)
    {
        if (0 <= Least && 0 <= other.Least)
        {
            return new IntegerBounds(0, Math.Min(Most, other.Most));
        }

        if (0 <= Least)
        {
            return new IntegerBounds(0, Most);
        }

        return 0 <= other.Least ? new IntegerBounds(0, other.Most) : Unknown;
    }

    /// <summary>It holds for an exclusive or too.</summary>
    public IntegerBounds BitwiseOr(IntegerBounds other)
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

        return new IntegerBounds(0, allOnes);
    }

    private static decimal PowerOfTwo(decimal exponent) => 1UL << (int)exponent;

    private IntegerBounds Floored(decimal divisor) => new(Math.Floor(Least / divisor), Math.Floor(Most / divisor));
}
