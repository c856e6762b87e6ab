namespace ImpedanceCodegen.Hil.Reference;

/// <summary>What the sensors read at one sample, and what the controller is asked for.</summary>
internal sealed record Reading
{
    public required Vector LinkPosition { get; init; }

    public required Vector MotorPosition { get; init; }

    public required Vector LinkVelocity { get; init; }

    public required Vector MotorVelocity { get; init; }

    public required Vector ExternalTorque { get; init; }

    public required Vector JointTorque { get; init; }

    public required Vector SetPosition { get; init; }

    /// <summary>Null is the spec's gains, with no desired speed and no feed-forward torque.</summary>
    public OuterCommand? Command { get; init; }

    public JointState State =>
        new(LinkPosition, MotorPosition - LinkPosition, LinkVelocity, MotorVelocity - LinkVelocity);

    public static Reading Of(JointState state, LinkMotion links, Vector setPosition) =>
        Of(state, links.ExternalTorque, links.JointTorque, setPosition);

    public static Reading Of(JointState state, Vector externalTorque, Vector jointTorque, Vector setPosition) =>
        new()
        {
            LinkPosition = state.Position,
            MotorPosition = state.Position + state.Deflection,
            LinkVelocity = state.Velocity,
            MotorVelocity = state.Velocity + state.DeflectionRate,
            ExternalTorque = externalTorque,
            JointTorque = jointTorque,
            SetPosition = setPosition,
        };
}
