namespace ImpedanceCodegen.Compiler.Mathematics;

/// <summary>SplitMix64. System.Random's sequence is not promised to stay the same between runtimes.</summary>
internal sealed class SeededRandom(ulong seed)
{
    private ulong _state = seed;

    public double Between(double least, double most)
    {
        ulong bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return least + (most - least) * (((bits ^ (bits >> 31)) >> 11) / (double)(1UL << 53));
    }

    public Vector Within(int count, double size) => Vector.Build.Dense(count, _ => Between(-size, size));
}
