using System.Globalization;

namespace ImpedanceCodegen.Hil.Native;

/// <summary>The bytes in the sections of a file that was compiled for the Cortex-M4.</summary>
internal readonly record struct SectionSizes(int Text, int Data, int Bss)
{
    public int Flash => Text + Data;

    public int Ram => Data + Bss;

    public static SectionSizes Of(string folder, string file)
    {
        // A header, and then the file's row.
        string row = Tool.ArmSize.Run(folder, file).Split('\n')[1];
        int[] bytes = [.. row.Split('\t').Take(3).Select(cell => int.Parse(cell, CultureInfo.InvariantCulture))];
        return new SectionSizes(Text: bytes[0], Data: bytes[1], Bss: bytes[2]);
    }
}
