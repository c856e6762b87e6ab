using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>What the links do at one instant.</summary>
internal readonly record struct LinkMotion(
    LinkTerms Terms,
    Vector JointTorque,
    Vector ExternalTorque,
    Vector Acceleration
);

/// <summary>
/// M q'' + C q' + g = τa + τe and J θ'' = τ − τa, less any friction. The equations work in place, for the integrator;
/// the methods that take vectors give copies. Use it from one thread.
/// </summary>
internal sealed class ReferencePlant
{
    private readonly RobotSpec _robot;
    private readonly Gearing? _gearing;
    private readonly int _joints;
    private readonly LoadedLinks _loaded;
    private readonly SquareMatrix _stiffness;
    private readonly SquareMatrix _damping;
    private readonly SquareMatrix _motorMobility;
    private readonly double[] _jointTorque;
    private readonly double[] _externalTorque;
    private readonly double[] _acceleration;
    private readonly double[] _netTorque;
    private readonly double[] _stretch;
    private readonly double[] _stretchRate;
    private readonly double[] _motorVelocity;

    public ReferencePlant(RobotSpec robot, Surroundings? surroundings = null, Gearing? gearing = null)
    {
        _robot = robot;
        _gearing = gearing;
        _joints = robot.MotorInertia.RowCount;
        Links = ReferenceLinks.Of(robot);
        Surroundings = surroundings ?? Surroundings.None;
        _loaded = new LoadedLinks(robot, Links, Surroundings, gearing?.Link);
        _stiffness = SquareMatrix.Of(robot.Stiffness);
        _damping = SquareMatrix.Of(robot.Damping);
        _motorMobility = SquareMatrix.Of(robot.MotorInertia.Inverse());
        _jointTorque = new double[_joints];
        _externalTorque = new double[_joints];
        _acceleration = new double[_joints];
        _netTorque = new double[_joints];
        _stretch = new double[_joints];
        _stretchRate = new double[_joints];
        _motorVelocity = new double[_joints];
    }

    public ReferenceLinks Links { get; }

    public Surroundings Surroundings { get; }

    public bool IsLinear => _robot.LinkInertia is not null && Surroundings.Walls.Count == 0 && _gearing is null;

    /// <summary>τa at the state that was given last.</summary>
    public ReadOnlySpan<double> JointTorque => _jointTorque;

    /// <summary>τe at the state that was given last.</summary>
    public ReadOnlySpan<double> ExternalTorque => _externalTorque;

    public JointState RestingAt(Vector position)
    {
        Vector stretch = _robot.Stiffness.Solve(Links.Gravity(position));
        return new(position, _gearing?.WithPlay(stretch) ?? stretch, 0 * position, 0 * position);
    }

    public Vector SpringTorque(JointState state)
    {
        StretchSprings(state.Deflection.AsArray(), state.DeflectionRate.AsArray());
        return Vectors.Copy(_jointTorque);
    }

    public LinkMotion Move(JointState state, Vector push)
    {
        Move(new StateView(state.ToArray(), _joints), push.AsArray());
        return Motion();
    }

    /// <summary>Finds τa, τe and q''.</summary>
    public void Move(StateView state, ReadOnlySpan<double> push)
    {
        _loaded.MoveTo(state);
        ReadOnlySpan<double> bias = _loaded.Bias;
        StretchSprings(state.Deflection, state.DeflectionRate);
        if (Surroundings.LocksLinks)
        {
            for (int joint = 0; joint < _joints; joint++)
            {
                _externalTorque[joint] = bias[joint] - _jointTorque[joint];
                _acceleration[joint] = 0;
            }

            return;
        }

        Surroundings.WriteTorque(state, push, _externalTorque);
        for (int joint = 0; joint < _joints; joint++)
        {
            _netTorque[joint] = _jointTorque[joint] + _externalTorque[joint] - bias[joint];
        }

        _loaded.Accelerate(_netTorque, state.Velocity, _acceleration);
        if (Surroundings.Held is { } held)
        {
            for (int joint = 0; joint < _joints; joint++)
            {
                _externalTorque[joint] -= held.MassOn(joint) * _acceleration[joint];
            }
        }
    }

    /// <summary>Finds τa and τe, and the links' dynamics only where τe depends on them.</summary>
    public void Sense(StateView state, ReadOnlySpan<double> push)
    {
        if (Surroundings.LocksLinks || Surroundings.Held?.Mass > 0)
        {
            Move(state, push);
            return;
        }

        StretchSprings(state.Deflection, state.DeflectionRate);
        Surroundings.WriteTorque(state, push, _externalTorque);
    }

    /// <summary>A copy of what the last move found.</summary>
    public LinkMotion Motion() =>
        new(_loaded.Terms(), Vectors.Copy(_jointTorque), Vectors.Copy(_externalTorque), Vectors.Copy(_acceleration));

    public JointState Rate(JointState state, LinkMotion links, Vector torque)
    {
        links.JointTorque.AsArray().CopyTo(_jointTorque);
        links.Acceleration.AsArray().CopyTo(_acceleration);
        double[] rate = new double[4 * _joints];
        WriteRate(new StateView(state.ToArray(), _joints), torque.AsArray(), rate);
        return JointState.From(rate);
    }

    /// <summary>The rate of change of the state of the last move, under this motor torque.</summary>
    public void WriteRate(StateView state, ReadOnlySpan<double> torque, Span<double> rate)
    {
        int n = _joints;
        for (int joint = 0; joint < n; joint++)
        {
            _netTorque[joint] = torque[joint] - _jointTorque[joint];
            _motorVelocity[joint] = state.Velocity[joint] + state.DeflectionRate[joint];
        }

        Span<double> motors = rate.Slice(3 * n, n);
        for (int joint = 0; joint < n; joint++)
        {
            motors[joint] = _motorMobility.RowTimes(joint, _netTorque);
        }

        _gearing?.Motor.Slow(motors, _motorVelocity, _motorMobility);
        for (int joint = 0; joint < n; joint++)
        {
            rate[joint] = state.Velocity[joint];
            rate[n + joint] = state.DeflectionRate[joint];
            rate[2 * n + joint] = _acceleration[joint];
            rate[3 * n + joint] = motors[joint] - _acceleration[joint];
        }
    }

    /// <summary>τa = K δ + D δ', past any play.</summary>
    private void StretchSprings(ReadOnlySpan<double> deflection, ReadOnlySpan<double> deflectionRate)
    {
        ReadOnlySpan<double> stretch = deflection;
        ReadOnlySpan<double> stretchRate = deflectionRate;
        if (_gearing is not null)
        {
            for (int joint = 0; joint < _joints; joint++)
            {
                _stretch[joint] = _gearing.Stretch(joint, deflection[joint]);
                _stretchRate[joint] = _gearing.StretchRate(
                    joint,
                    _stretch[joint],
                    deflectionRate[joint],
                    _stiffness[joint, joint],
                    _damping[joint, joint]
                );
            }

            stretch = _stretch;
            stretchRate = _stretchRate;
        }

        for (int joint = 0; joint < _joints; joint++)
        {
            _jointTorque[joint] = _stiffness.RowTimes(joint, stretch) + _damping.RowTimes(joint, stretchRate);
        }
    }
}
