using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>A torque, and the sum of the sizes of the terms that made it, which is what rounding scales with.</summary>
internal readonly record struct LawOutput(Vector Torque, double TermSize);

/// <summary>
/// The law as the paper writes it, with KF and KG formed at each pose and ḡ iterated to convergence. Use it from one
/// thread.
/// </summary>
internal sealed class ReferenceLaw
{
    private const int MostGravityIterations = 1000;
    private const double GravityConvergence = 1e-12;

    private readonly Spec _spec;
    private readonly Matrix _compliance;
    private readonly Matrix _toShaped;
    private readonly Matrix _inputGain;
    private readonly Matrix _forceGainTimesMass;
    private readonly FeedbackGains _gains;
    private readonly bool _hasConstantMass;
    private readonly double _inputGainSize;
    private (Vector Position, Vector Gravity)? _atSetPosition;
    private Vector? _motorGravity;

    public ReferenceLaw(Spec spec)
    {
        _spec = spec;
        Links = ReferenceLinks.Of(spec.Robot);
        Matrix j = spec.Robot.MotorInertia;
        Matrix k = spec.Robot.Stiffness;
        Matrix? m = spec.Robot.LinkInertia;
        Matrix identity = Matrix.Build.DenseIdentity(spec.Joints);
        switch (spec.Shaping)
        {
            case GainShaping gains:
                Matrix remaining = j - gains.ForceGain * m;
                ShapedInertia = (gains.ForceGain + gains.TorqueGain + identity).Inverse() * remaining;
                ShapedStiffness = k * j.Inverse() * remaining;
                break;
            case RatioShaping ratios:
                ShapedInertia = ratios.InertiaRatio * j;
                ShapedStiffness = ratios.StiffnessRatio * k;
                break;
            default:
                ShapedInertia = spec.Shaping.ForInertia;
                ShapedStiffness = spec.Shaping.ForStiffness;
                break;
        }

        _compliance = ShapedStiffness.Inverse();
        _toShaped = _compliance * k;
        _inputGain = j * k.Inverse() * ShapedStiffness * ShapedInertia.Inverse();
        _inputGainSize = _inputGain.InfinityNorm();
        _forceGainTimesMass = -j * k.Inverse() * (ShapedStiffness - k);
        _gains = new FeedbackGains(_forceGainTimesMass, _inputGain);
        _hasConstantMass = m is not null;
        if (m is not null)
        {
            _gains.FormAt(m);
        }
    }

    public ReferenceLinks Links { get; }

    public Matrix ShapedInertia { get; }

    public Matrix ShapedStiffness { get; }

    public Matrix InputGain => _inputGain;

    private bool Compensates => _spec.Impedance.GravityCompensation && !_hasConstantMass;

    /// <summary>φ and φ'.</summary>
    public (Vector Position, Vector Velocity) Shaped(JointState state) =>
        (state.Position + _toShaped.Apply(state.Deflection), state.Velocity + _toShaped.Apply(state.DeflectionRate));

    /// <summary>
    /// τ = KF (τe − C q' − g) − KG τa + KH τu, with <paramref name="outerGravity"/> from <see cref="OuterGravity"/>.
    /// τu = −Kφ (φ − φd) − Dφ (φ' − q'_d) + ḡ + τ_ff.
    /// </summary>
    public LawOutput Torque(
        JointState state,
        Vector setPosition,
        Vector jointTorque,
        Vector externalTorque,
        LinkTerms links,
        Vector outerGravity,
        OuterCommand? command = null
    )
    {
        if (!_hasConstantMass)
        {
            _gains.FormAt(links.Mass);
        }

        Vector spring = Stiffness(command).Apply(state.Position - setPosition + _toShaped.Apply(state.Deflection));
        Vector damper = Damping(command).Apply(state.Velocity + _toShaped.Apply(state.DeflectionRate));
        Vector outer = outerGravity - spring - damper;
        double outerSize = outerGravity.AbsoluteMaximum() + spring.AbsoluteMaximum() + damper.AbsoluteMaximum();
        if (command is not null)
        {
            Vector ofSpeed = Damping(command) * command.Velocity;
            outer += ofSpeed + command.Torque;
            outerSize += ofSpeed.AbsoluteMaximum() + command.Torque.AbsoluteMaximum();
        }

        Vector torque =
            _gains.Force.Apply(externalTorque - links.Bias)
            - _gains.Torque.Apply(jointTorque)
            + _inputGain.Apply(outer);
        double loadSize = externalTorque.AbsoluteMaximum() + links.Bias.AbsoluteMaximum();
        double termSize =
            _gains.Force.LargestRowSum() * loadSize
            + (1 + _gains.Torque.LargestRowSum()) * jointTorque.AbsoluteMaximum()
            + _inputGainSize * outerSize;
        return new LawOutput(torque, termSize);
    }

    /// <summary>ḡ(φ) + Kφ (φd − q_d).</summary>
    public Vector OuterGravity(JointState state, Vector setPosition, OuterCommand? command = null) =>
        Compensates
            ? MotorGravity(Shaped(state).Position)
                + Stiffness(command) * (_compliance * GravityAtSetPosition(setPosition))
            : 0 * setPosition;

    /// <summary>H, the energy of the equivalent mechanical system, and its kinetic part.</summary>
    public (double Total, double Kinetic) Energy(JointState state)
    {
        LinkTerms links = Links.At(state.Position, state.Velocity);
        Vector speed = Shaped(state).Velocity;
        Vector stretch = _toShaped * state.Deflection;
        double kinetic = (state.Velocity * (links.Mass * state.Velocity) + speed * (ShapedInertia * speed)) / 2;
        return (kinetic + stretch * (ShapedStiffness * stretch) / 2 + links.Potential, kinetic);
    }

    /// <summary>
    /// The potential of the outer loop's spring, of ḡ, and of the constant torques τ_ff and Dφ q'_d. With H it can only
    /// fall, unless work is put in.
    /// </summary>
    public double OuterPotential(JointState state, Vector setPosition, OuterCommand? command = null)
    {
        Vector phi = Shaped(state).Position;
        Vector error = phi - setPosition;
        double gravity = 0;
        if (Compensates)
        {
            error -= _compliance * Links.Gravity(setPosition);
            Vector weight = MotorGravity(phi);
            gravity = Links.At(phi - _compliance * weight, 0 * phi).Potential + weight * (_compliance * weight) / 2;
        }

        double constantTorques = command is null ? 0 : (command.Torque + Damping(command) * command.Velocity) * error;
        return error * (Stiffness(command) * error) / 2 - gravity - constantTorques;
    }

    /// <summary>Kφ.</summary>
    public Matrix Stiffness(OuterCommand? command) => command?.StiffnessOn(_spec) ?? _spec.Impedance.Stiffness;

    /// <summary>KF and KG.</summary>
    public (Matrix Force, Matrix Torque) Gains(Matrix mass)
    {
        var gains = new FeedbackGains(_forceGainTimesMass, _inputGain);
        gains.FormAt(mass);
        return (gains.Force.ToMatrix(), gains.Torque.ToMatrix());
    }

    private Matrix Damping(OuterCommand? command) => command?.DampingOn(_spec) ?? _spec.Impedance.Damping;

    private Vector GravityAtSetPosition(Vector setPosition)
    {
        if (_atSetPosition is { } last && last.Position.Equals(setPosition))
        {
            return last.Gravity;
        }

        Vector gravity = Links.Gravity(setPosition);
        _atSetPosition = (setPosition.Clone(), gravity);
        return gravity;
    }

    /// <summary>The fixed point ḡ = g(φ − Ke⁻¹ ḡ), sought from the last one.</summary>
    private Vector MotorGravity(Vector phi)
    {
        Vector weight = _motorGravity ?? Links.Gravity(phi);
        double change = double.MaxValue;
        for (int iteration = 0; iteration < MostGravityIterations; iteration++)
        {
            bool isChanging = change > GravityConvergence * (1 + weight.AbsoluteMaximum());
            if (!isChanging)
            {
                break;
            }

            Vector next = Links.Gravity(phi - _compliance.Apply(weight));
            change = (next - weight).AbsoluteMaximum();
            weight = next;
        }

        _motorGravity = weight.All(double.IsFinite) ? weight : null;
        return weight;
    }
}
