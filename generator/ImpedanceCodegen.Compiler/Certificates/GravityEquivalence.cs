using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>
/// The ḡ that a plan's passes give, in numbers and on the arm as it was described. The graph is held to this, and the
/// plan's bound holds this to the tolerance.
/// </summary>
internal static class GravityEquivalence
{
    public static Vector Estimate(Chain chain, GravityPlan plan, Matrix compliance, Vector shapedPosition)
    {
        Vector estimate = 0 * shapedPosition;
        Vector sagWhenExact = 0 * shapedPosition;
        var motions = new RigidTransform[estimate.Count];
        foreach (PoseUpdate[] pass in plan.Passes)
        {
            Vector sag = compliance * estimate;
            for (int joint = 0; joint < pass.Length; joint++)
            {
                if (pass[joint] == PoseUpdate.Exact)
                {
                    sagWhenExact[joint] = sag[joint];
                }

                if (pass[joint] != PoseUpdate.None)
                {
                    double exactPosition = shapedPosition[joint] - sagWhenExact[joint];
                    double turn = sagWhenExact[joint] - sag[joint];
                    double cos = pass[joint] == PoseUpdate.SecondOrder ? 1 - turn * turn / 2 : 1;
                    Matrix3 series = Matrix3.Rotation(chain.Parts[joint].Joint.Axis, sin: turn, cos);
                    RigidTransform exact = Chain.JointMotion(chain.Parts[joint].Joint, exactPosition);
                    motions[joint] = exact * new RigidTransform(series, default);
                }
            }

            estimate = Gravity(chain, motions);
        }

        return estimate;
    }

    /// <summary>g, taken link by link, so that it is linear in each joint's sine and cosine.</summary>
    private static Vector Gravity(Chain chain, RigidTransform[] motions)
    {
        RigidTransform[] inParent = [.. chain.Parts.Zip(motions, (link, motion) => link.Origin * motion)];
        var up = new Vector3[inParent.Length];
        for (int i = 0; i < up.Length; i++)
        {
            up[i] = inParent[i].Rotation.Transposed * (i == 0 ? -1 * chain.GravityVector : up[i - 1]);
        }

        Vector torque = Vector.Build.Dense(up.Length);
        double mass = 0;
        Vector3 moment = default;
        for (int i = up.Length - 1; i >= 0; i--)
        {
            ChainLink link = chain.Parts[i];
            mass += link.Inertia.Mass;
            moment += link.Inertia.Moment;
            torque[i] = link.Joint.Axis.Dot(link.Joint.Slides ? mass * up[i] : moment.Cross(up[i]));
            moment = inParent[i].Rotation * moment + mass * inParent[i].Origin;
        }

        return torque;
    }
}
