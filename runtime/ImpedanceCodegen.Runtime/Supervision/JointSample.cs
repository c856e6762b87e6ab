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

    public float LinkVelocity;
    public float MotorVelocity;

    private readonly double[]? _linkSteps;
    private readonly int _joint;
    private double _lastLinkPosition;

    /// <param name="joint">Counted from 0.</param>
    /// <param name="linkSteps">The links' changes of position, if each cycle forms them anyway.</param>
    public JointSample(int joint, double[]? linkSteps)
    {
        _joint = joint;
        _linkSteps = linkSteps;
    }

    /// <summary>How far the link has moved since the sample before, which must have been valid.</summary>
    public float LinkStep() => (float)(_linkSteps is null ? LinkPosition - _lastLinkPosition : _linkSteps[_joint]);

    public void Take(JointSignals signals)
    {
        int joint = _joint;
        _lastLinkPosition = LinkPosition;
        LinkPosition = signals.LinkPosition[joint];
        MotorPosition = signals.MotorPosition[joint];
        JointTorque = signals.JointTorque[joint];
        ExternalTorque = signals.ExternalTorque[joint];
        ExtraTorque = signals.ExtraTorque[joint];
        FullDeflection = MotorPosition - LinkPosition;
        Deflection = (float)FullDeflection;
        LinkVelocity = (float)signals.LinkVelocity[joint];
        MotorVelocity = (float)signals.MotorVelocity[joint];
    }
}
