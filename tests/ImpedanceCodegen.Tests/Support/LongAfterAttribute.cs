namespace ImpedanceCodegen.Tests.Support;

/// <summary>The first cases of this test are ordinary ones, and the rest are in the category Long.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class LongAfterAttribute(int cases) : Attribute
{
    public int Cases => cases;
}
