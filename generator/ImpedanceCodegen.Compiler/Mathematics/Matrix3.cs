namespace ImpedanceCodegen.Compiler.Mathematics;

/// <summary>A 3×3 matrix, held as its columns: for a rotation, the turned frame's axes.</summary>
internal readonly record struct Matrix3(Vector3 X, Vector3 Y, Vector3 Z)
{
    public static Matrix3 Identity => new(Vector3.UnitX, Vector3.UnitY, Vector3.UnitZ);

    public Matrix3 Transposed => new(new(X.X, Y.X, Z.X), new(X.Y, Y.Y, Z.Y), new(X.Z, Y.Z, Z.Z));

    public double Trace => X.X + Y.Y + Z.Z;

    public static Matrix3 Symmetric(double xx, double yy, double zz, double xy, double xz, double yz) =>
        new(new(xx, xy, xz), new(xy, yy, yz), new(xz, yz, zz));

    public static Matrix3 Outer(Vector3 a, Vector3 b) => new(b.X * a, b.Y * a, b.Z * a);

    public static Matrix3 Rotation(Vector3 axis, double angle)
    {
        (double sin, double cos) = Trigonometry.SinCos(angle);
        return Rotation(axis, sin, cos);
    }

    /// <summary>If sin² + cos² is not 1, it also scales what lies across the axis.</summary>
    public static Matrix3 Rotation(Vector3 axis, double sin, double cos)
    {
        return new(Turn(Vector3.UnitX), Turn(Vector3.UnitY), Turn(Vector3.UnitZ));

        Vector3 Turn(Vector3 v) => axis.Dot(v) * axis + cos * (v - axis.Dot(v) * axis) + sin * axis.Cross(v);
    }

    /// <summary>URDF's roll, pitch and yaw: about the fixed x, y and z axes, in that order.</summary>
    public static Matrix3 FromRollPitchYaw(Vector3 angles) =>
        Rotation(Vector3.UnitZ, angles.Z) * Rotation(Vector3.UnitY, angles.Y) * Rotation(Vector3.UnitX, angles.X);

    public static Vector3 operator *(Matrix3 m, Vector3 v) => v.X * m.X + v.Y * m.Y + v.Z * m.Z;

    public static Matrix3 operator *(Matrix3 a, Matrix3 b) => new(a * b.X, a * b.Y, a * b.Z);

    public static Matrix3 operator *(double scale, Matrix3 m) => new(scale * m.X, scale * m.Y, scale * m.Z);

    public static Matrix3 operator +(Matrix3 a, Matrix3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Matrix3 operator -(Matrix3 a, Matrix3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public Matrix3 Map(Func<double, double> map) => new(X.Map(map), Y.Map(map), Z.Map(map));

    public Matrix ToMatrix() => Matrix.Build.DenseOfColumnArrays(X.ToArray(), Y.ToArray(), Z.ToArray());
}
