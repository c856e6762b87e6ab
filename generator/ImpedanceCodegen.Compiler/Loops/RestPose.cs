using ImpedanceCodegen.Compiler.Dynamics;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>An arm's mass and gravity stiffness at one pose. It is shared by the cases at that pose.</summary>
internal sealed class RestPose(Links links, Vector position)
{
    public Vector Position => position;

    public Matrix Mass { get; } = links.Mass(position);

    public Matrix GravityStiffness { get; } = links.GravityStiffness(position);
}
