using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>
/// The links' terms at one state, and the acceleration that a torque gives them with what they carry. A sample is read
/// at the state where one step of the integrator ended and the next begins, so the last terms are kept.
/// </summary>
internal sealed class LoadedLinks
{
    private readonly ReferenceLinks _links;
    private readonly Surroundings _surroundings;
    private readonly Friction? _friction;
    private readonly bool _isConstant;
    private readonly int _joints;
    private readonly double[] _position;
    private readonly double[] _velocity;
    private readonly double[] _mass;
    private readonly double[] _bias;
    private readonly SquareMatrix _factors;
    private readonly SquareMatrix _mobility;
    private double _potential;

    public LoadedLinks(RobotSpec robot, ReferenceLinks links, Surroundings surroundings, Friction? friction)
    {
        int n = robot.MotorInertia.RowCount;
        _links = links;
        _surroundings = surroundings;
        _friction = friction;
        _isConstant = robot.LinkInertia is not null;
        _joints = n;
        _position = new double[n];
        _velocity = new double[n];
        _mass = new double[n * n];
        _bias = new double[n];
        _factors = new SquareMatrix(n);
        _mobility = new SquareMatrix(n);
        Evaluate();
    }

    /// <summary>C q' + g.</summary>
    public ReadOnlySpan<double> Bias => _bias;

    private bool NeedsMobility => _isConstant || _friction is not null;

    /// <summary>A copy of the terms of the bare links.</summary>
    public LinkTerms Terms() =>
        new(Matrix.Build.Dense(_joints, _joints, [.. _mass]), Vector.Build.Dense([.. _bias]), _potential);

    public void MoveTo(StateView state)
    {
        if (_isConstant || (state.Position.SequenceEqual(_position) && state.Velocity.SequenceEqual(_velocity)))
        {
            return;
        }

        state.Position.CopyTo(_position);
        state.Velocity.CopyTo(_velocity);
        Evaluate();
    }

    /// <summary>Solves M q'' = torque, less any friction.</summary>
    public void Accelerate(ReadOnlySpan<double> torque, ReadOnlySpan<double> velocity, Span<double> acceleration)
    {
        if (!NeedsMobility)
        {
            torque.CopyTo(acceleration);
            _factors.Solve(acceleration);
            return;
        }

        for (int joint = 0; joint < _joints; joint++)
        {
            acceleration[joint] = _mobility.RowTimes(joint, torque);
        }

        _friction?.Slow(acceleration, velocity, _mobility);
    }

    private void Evaluate()
    {
        _potential = _links.Write(_position, _velocity, _mass, _bias);
        _mass.CopyTo(_factors.Entries);
        for (int joint = 0; joint < _joints; joint++)
        {
            _factors[joint, joint] = _surroundings.AddedTo(joint, _factors[joint, joint]);
        }

        _factors.Factor();
        if (NeedsMobility)
        {
            _factors.Invert(_mobility);
        }
    }
}
