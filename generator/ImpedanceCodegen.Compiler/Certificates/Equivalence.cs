using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <param name="Residual">The largest imbalance, relative to the terms in the equation.</param>
/// <param name="Points">How many inputs were tried.</param>
/// <param name="IsProved">
/// The graph is linear but for its clamps, its gains are fixed, and the inputs span its domain.
/// </param>
internal sealed record EquivalenceResult(double Residual, int Points, bool IsProved)
{
    public bool Holds => Residual <= 1e-8;

    /// <summary>At how many gains each input was tried.</summary>
    public int GainPoints { get; init; } = 1;
}

/// <summary>
/// Puts the optimised graph's torque into the plant's equations, and checks that the shaped system comes out:
/// Je φ'' + Ke (φ − q) + De (φ' − q') = τu. It uses none of the gains, and none of the unrolled dynamics.
/// </summary>
internal sealed class Equivalence
{
    private readonly Law _law;
    private readonly Design _design;
    private readonly RobotSpec _robot;
    private readonly Matrix _toShaped;
    private readonly Matrix _motorInverse;
    private readonly Matrix _compliance;
    private readonly (Matrix Transition, Matrix Response)[] _holds = [];

    private Equivalence(Law law)
    {
        _law = law;
        _design = law.Design;
        _robot = law.Design.Spec.Robot;
        _compliance = _design.ShapedStiffness.Inverse();
        _toShaped = _compliance * _robot.Stiffness;
        _motorInverse = _robot.MotorInertia.Inverse();
        if (_design.Spec.Loop is { Discretization: Discretization.Predicted } loop)
        {
            LinearPlant plant = Predictor.Model(_design);
            _holds =
            [
                plant.Hold(plant.B.Append(plant.E), loop.Period),
                plant.Hold(plant.B.Append(plant.E), loop.Period / 2),
            ];
        }
    }

    public static EquivalenceResult Check(Law law)
    {
        var random = new SeededRandom(3);
        var envelope = new Envelope(law);
        List<Dictionary<Port, double>> points =
        [
            .. Poses.Sample(law.Design.Spec, 15).Select(pose => envelope.Draw(random, pose)),
        ];
        Dictionary<Port, double>[] drawn = [.. points];
        points.AddRange(drawn.Select(MotionAlone));
        bool isLinear = law.Design.Links is ConstantLinks && law.Step.IsAffine;
        if (isLinear)
        {
            Port[] ports = [.. points[0].Keys];
            points.Add(ports.ToDictionary(port => port, _ => 0.0));
            points.AddRange(ports.Select(unit => ports.ToDictionary(port => port, port => port == unit ? 1.0 : 0)));
            points.AddRange(FrictionEquivalence.BeyondBounds(law, ports));
        }

        var check = new Equivalence(law);
        List<ImpedanceSpec> gainPoints = GainEquivalence.Points(law.Design.Spec);
        double residual = 0;
        foreach (ImpedanceSpec outer in gainPoints)
        {
            double[] gains = law.GainsAt(outer);
            residual = points.Select(inputs => check.Residual(inputs, outer, gains)).Aggregate(residual, Math.Max);
            if (law.HasGainRanges)
            {
                residual = Math.Max(residual, GainEquivalence.Residual(law, outer, drawn));
            }
        }

        bool isProved = isLinear && !law.HasGainRanges;
        return new EquivalenceResult(residual, points.Count, isProved) { GainPoints = gainPoints.Count };
    }

    /// <summary>With no torques or errors to drown them, small terms of the dynamics show.</summary>
    private static Dictionary<Port, double> MotionAlone(Dictionary<Port, double> point)
    {
        Signal[] kept = [Signal.LinkPosition, Signal.SetPosition, Signal.LinkVelocity, Signal.State];
        return point.ToDictionary(input => input.Key, input => kept.Contains(input.Key.Signal) ? input.Value : 0);
    }

    private static double Relative(Vector imbalance, Vector terms) =>
        imbalance.All(value => value == 0) ? 0 : imbalance.L1Norm() / terms.L1Norm();

    private double Residual(Dictionary<Port, double> inputs, ImpedanceSpec outer, double[] gains)
    {
        int n = _design.Joints;
        var evaluation = new Evaluation(_law.Step, port => inputs[port], gains: gains);
        Vector torque = evaluation.Torque;
        Vector position = In(Signal.LinkPosition);
        Vector error = In(Signal.PositionError);
        Vector velocity = In(Signal.LinkVelocity);
        Vector deflection = In(Signal.Deflection);
        Vector rate = In(Signal.DeflectionRate);
        Vector unmodelled =
            _design.Spec.Sensors.JointTorque == JointTorqueSource.Sensor
                ? In(Signal.JointTorque) - Spring()
                : 0 * torque;
        double horizon = _holds.Length == 0 ? 0 : (_design.Spec.Loop.DelaySamples + 0.5) * _design.Spec.Loop.Period;
        position += horizon * velocity;
        Matrix mass = _design.Links.Mass(position);
        Vector bias = _design.Links.Bias(position, velocity);
        Dictionary<Port, double> written = _law.Step.Outputs.ToDictionary(
            output => output.Port,
            output => evaluation[output]
        );

        Vector external =
            _design.Spec.Sensors.ExternalTorque == ExternalTorqueSource.Sensor ? In(Signal.ExternalTorque) : 0 * torque;
        double observerResidual = 0;
        if (_law.ObserverStates.Length > 0)
        {
            (Vector Estimate, double Residual) observed = Observe(
                inputs,
                written,
                mass,
                velocity,
                Spring() + unmodelled - bias
            );
            external = observed.Estimate;
            observerResidual = observed.Residual;
        }

        // The motors are taken to have just the friction that is compensated.
        ObservedFriction friction = FrictionEquivalence.Check(_law, inputs, evaluation);
        observerResidual = Math.Max(observerResidual, friction.Residual);
        Vector againstMotors = unmodelled + friction.Compensation;
        Vector load = external - bias;
        Vector shapedPosition = position + _toShaped * (deflection + horizon * rate);
        Vector gravity = GravityShare(shapedPosition, In(Signal.SetPosition), outer.Stiffness);
        if (_holds.Length > 0)
        {
            // With prediction, the equation is to hold in the middle of this torque's hold.
            Vector state = Vector.Build.DenseOfEnumerable([.. error, .. deflection, .. velocity, .. rate]);
            foreach (Port[] underWay in Enumerable.Reverse(_law.TorquesUnderWay))
            {
                Vector held = Vector.Build.DenseOfEnumerable(underWay.Select(port => inputs[port]));
                state = Advance(_holds[0], state, held - againstMotors, load + unmodelled);
            }

            state = Advance(_holds[1], state, torque - againstMotors, load + unmodelled);
            error = state.SubVector(0, n);
            deflection = state.SubVector(n, n);
            velocity = state.SubVector(2 * n, n);
            rate = state.SubVector(3 * n, n);
        }

        Vector joint = Spring() + unmodelled;
        Matrix linkInverse = mass.Inverse();
        Matrix byLink = _design.ShapedInertia * (Matrices.Identity(n) - _toShaped) * linkInverse;
        Matrix byMotor = _design.ShapedInertia * _toShaped * _motorInverse;
        Vector[] terms =
        [
            byLink * (joint + load),
            byMotor * torque,
            -byMotor * friction.Compensation,
            -byMotor * joint,
            _design.ShapedStiffness * (_toShaped * deflection),
            _design.ShapedDamping * (_toShaped * rate),
            unmodelled,
            outer.Stiffness * (error + _toShaped * deflection),
            outer.Damping * (velocity + _toShaped * rate),
            -outer.Damping * In(Signal.DesiredVelocity),
            -gravity,
            -In(Signal.ExtraTorque),
        ];

        // I − Ke⁻¹K may be all cancellation, so the links' term is sized by its parts.
        Vector linkTerm =
            _design.ShapedInertia.PointwiseAbs()
            * (linkInverse.PointwiseAbs() * (joint.PointwiseAbs() + load.PointwiseAbs() + bias.PointwiseAbs()));
        double imbalance = Relative(
            terms.Aggregate((a, b) => a + b),
            terms.Aggregate(1e-2 * linkTerm, (sum, term) => sum + term.PointwiseAbs())
        );
        return RemembersTorques(inputs, written, torque)
            ? Math.Max(imbalance, observerResidual)
            : double.PositiveInfinity;

        Vector In(Signal signal) => Vector.Build.Dense(n, index => inputs[new Port(signal, index)]);

        Vector Spring() => _robot.Stiffness * deflection + _robot.Damping * rate;
    }

    private static Vector Advance(
        (Matrix Transition, Matrix Response) hold,
        Vector state,
        Vector torque,
        Vector load
    ) => hold.Transition * state + hold.Response * Vector.Build.DenseOfEnumerable([.. torque, .. load]);

    /// <summary>ḡ(φ) + Kφ (φd − q_d).</summary>
    private Vector GravityShare(Vector shapedPosition, Vector setPosition, Matrix stiffness)
    {
        if (_design is not { Links: Chain chain, Gravity: { Iterations: > 0 } plan })
        {
            return 0 * shapedPosition;
        }

        Vector estimate = GravityEquivalence.Estimate(chain, plan, _compliance, shapedPosition);
        return estimate + stiffness * (_compliance * chain.Gravity(setPosition));
    }

    /// <summary>
    /// The observer's estimate, and how far the states that the graph writes are from those of its equations.
    /// </summary>
    private (Vector Estimate, double Residual) Observe(
        Dictionary<Port, double> inputs,
        Dictionary<Port, double> written,
        Matrix mass,
        Vector velocity,
        Vector known
    )
    {
        double share = _design.Spec.Loop.FilterShare(_design.Spec.Sensors.ObserverHz);
        Vector inertial =
            share * _design.Spec.Loop.RateHz * (mass * (velocity - State(inputs, states => states.LastVelocity)));
        Vector estimate = State(inputs, states => states.Carry) + inertial - share / 2 * known;
        Vector miss =
            (State(written, states => states.Carry) - ((1 - share) * estimate - share / 2 * known)).PointwiseAbs()
            + (State(written, states => states.LastVelocity) - velocity).PointwiseAbs();
        return (estimate, Relative(miss, estimate.PointwiseAbs() + inertial.PointwiseAbs() + known.PointwiseAbs()));

        Vector State(Dictionary<Port, double> values, Func<(Port LastVelocity, Port Carry), Port> pick) =>
            Vector.Build.DenseOfEnumerable(_law.ObserverStates.Select(states => values[pick(states)]));
    }

    private bool RemembersTorques(Dictionary<Port, double> inputs, Dictionary<Port, double> written, Vector torque)
    {
        Port[][] sent = _law.SentTorques;
        for (int age = 0; age < sent.Length; age++)
        {
            for (int joint = 0; joint < torque.Count; joint++)
            {
                double expected = age == 0 ? torque[joint] : inputs[sent[age - 1][joint]];
                if (written[sent[age][joint]] != expected)
                {
                    return false;
                }
            }
        }

        return true;
    }
}
