namespace ImpedanceCodegen.Compiler.Mathematics;

/// <summary>netstandard2.0 has no Math.Clamp.</summary>
internal static class Bounds
{
    public static double Clamp(double value, double least, double most) => Math.Min(Math.Max(value, least), most);
}
