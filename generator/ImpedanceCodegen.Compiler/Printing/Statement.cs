using ImpedanceCodegen.Compiler.Graphs;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>One line of code: a value, or a batch of sines and cosines.</summary>
/// <param name="Defines">The variables that it assigns.</param>
/// <param name="Reads">The variables that it reads.</param>
/// <param name="Operations">How much arithmetic is written out in it.</param>
/// <param name="Section">The comment that it stands under.</param>
internal sealed record Statement(Node[] Defines, Node[] Reads, int Operations, Section Section)
{
    /// <summary>A batch of sines and cosines, in groups of at most so many angles.</summary>
    public IEnumerable<SideBySide> InGroups(int lanes)
    {
        for (int start = 0; start < Reads.Length; start += lanes)
        {
            Node[] angles = [.. Reads.Skip(start).Take(lanes)];
            yield return new SideBySide(angles, [.. Defines.Where(node => angles.Contains(node.Left!))]);
        }
    }
}

/// <summary>Angles that are worked on in one call, and the sines and cosines of them that are used.</summary>
internal sealed record SideBySide(Node[] Angles, Node[] Results)
{
    public int LaneOf(Node result) => Array.IndexOf(Angles, result.Left);
}
