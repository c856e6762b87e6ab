namespace ImpedanceCodegen.Runtime.Supervision;

internal static class Springs
{
    /// <summary>The torque that a spring carries at rest: from its sensor, or else from the deflections.</summary>
    public static double Torque(LoopSettings settings, JointSample[] samples, int joint)
    {
        if (settings.HasJointTorqueSensor)
        {
            return samples[joint].JointTorque;
        }

        int joints = settings.JointCount;
        double torque = 0;
        for (int k = 0; k < joints; k++)
        {
            double stiffness = settings.SpringStiffness[joint * joints + k];
            if (stiffness != 0)
            {
                torque += stiffness * samples[k].FullDeflection;
            }
        }

        return torque;
    }
}
