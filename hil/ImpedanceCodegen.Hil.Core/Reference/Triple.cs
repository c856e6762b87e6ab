using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>
/// A vector in space, held in one vector register. The compiler has one too; sharing it would let one mistake hide on
/// both sides.
/// </summary>
internal readonly struct Triple
{
    private readonly Vector256<double> _xyz;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Triple(double x, double y, double z) => _xyz = Vector256.Create(x, y, z, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Triple(Vector256<double> xyz) => _xyz = xyz;

    public double X
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _xyz.GetElement(0);
    }

    public double Y
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _xyz.GetElement(1);
    }

    public double Z
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _xyz.GetElement(2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Triple operator +(Triple a, Triple b) => new(a._xyz + b._xyz);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Triple operator -(Triple a, Triple b) => new(a._xyz - b._xyz);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Triple operator *(double k, Triple a) => new(k * a._xyz);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(Triple a, Triple b)
    {
        var products = new Triple(a._xyz * b._xyz);
        return products.X + products.Y + products.Z;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Triple Cross(Triple a, Triple b)
    {
        // (ax by − ay bx, ay bz − az by, az bx − ax bz)
        Vector256<double> zxy = a._xyz * Yzx(b._xyz) - Yzx(a._xyz) * b._xyz;
        return new Triple(Yzx(zxy));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Yzx(Vector256<double> v) =>
        Vector256.IsHardwareAccelerated
            ? Vector256.Shuffle(v, Vector256.Create(1, 2, 0, 3))
            : Vector256.Create(v.GetElement(1), v.GetElement(2), v.GetElement(0), 0);
}
