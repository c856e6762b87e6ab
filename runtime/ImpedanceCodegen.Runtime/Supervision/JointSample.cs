namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// One joint's last valid sample, as the watches read it. Each difference is formed here once, at full precision, and
/// then narrowed to float, which a small core has in hardware.
/// </summary>
internal sealed class JointSample
{
    public double LinkPosition;
    public double MotorPosition;
    public double JointTorque;
    public double ExternalTorque;
    public double ExtraTorque;

    /// <summary>θ − q, for the limits.</summary>
    public double FullDeflection;

    /// <summary>θ − q, for the estimates.</summary>
    public float Deflection;

    /// <summary>How far the link has moved since the sample before.</summary>
    public double LinkStep;

    public float LinkVelocity;
    public float MotorVelocity;

    public void Take(JointSignals signals, int joint, double linkStep)
    {
        LinkPosition = signals.LinkPosition[joint];
        MotorPosition = signals.MotorPosition[joint];
        JointTorque = signals.JointTorque[joint];
        ExternalTorque = signals.ExternalTorque[joint];
        ExtraTorque = signals.ExtraTorque[joint];
        FullDeflection = MotorPosition - LinkPosition;
        Deflection = (float)FullDeflection;
        LinkStep = linkStep;
        LinkVelocity = (float)signals.LinkVelocity[joint];
        MotorVelocity = (float)signals.MotorVelocity[joint];
    }
}
