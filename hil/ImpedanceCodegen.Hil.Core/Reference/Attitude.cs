using System.Runtime.CompilerServices;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>An orientation as a unit quaternion.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Attitude(double real, Triple imaginary)
{
    private readonly double _real = real;
    private readonly Triple _imaginary = imaginary;

    public static Attitude Level => new(1, default);

    public static Attitude FromRollPitchYaw(Triple angles) =>
        About(new(0, 0, 1), angles.Z) * About(new(0, 1, 0), angles.Y) * About(new(1, 0, 0), angles.X);

    public static Attitude About(Triple axis, double angle) => About(axis, Math.SinCos(angle / 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Attitude About(Triple axis, (double Sin, double Cos) halfAngle) =>
        new(halfAngle.Cos, halfAngle.Sin * axis);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Attitude operator *(Attitude a, Attitude b) =>
        new(
            a._real * b._real - Triple.Dot(a._imaginary, b._imaginary),
            a._real * b._imaginary + b._real * a._imaginary + Triple.Cross(a._imaginary, b._imaginary)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Triple operator *(Attitude a, Triple v)
    {
        Triple twice = 2 * Triple.Cross(a._imaginary, v);
        return v + a._real * twice + Triple.Cross(a._imaginary, twice);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Attitude Inverse() => new(_real, -1 * _imaginary);
}
