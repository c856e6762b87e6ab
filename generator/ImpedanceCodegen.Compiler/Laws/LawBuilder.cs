using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Graphs.ExprArrays;

namespace ImpedanceCodegen.Compiler.Laws;

/// <summary>Writes the force- and state-feedback law of Donaire et al. as a graph.</summary>
internal sealed class LawBuilder
{
    private readonly Law _law;
    private readonly Design _design;
    private readonly Graph _step;
    private readonly Matrix _identity;
    private readonly OuterGains _gains;
    private OuterGravity _gravity;

    private LawBuilder(Design design)
    {
        _law = new Law(design);
        _design = design;
        _step = _law.Step;
        _identity = Matrices.Identity(design.Joints);
        _gains = new OuterGains(_law);
        _gravity = OuterGravity.None(design.Joints);
    }

    public static Law Build(Design design)
    {
        var builder = new LawBuilder(design);
        TorqueHistory.AddStates(builder._law);
        Expr[] torque = builder.Torque();
        TorqueHistory.Remember(builder._law, torque);
        for (int joint = 0; joint < design.Joints; joint++)
        {
            builder._step.Write(new Port(Signal.Torque, joint), torque[joint]);
        }

        Monitoring.Build(builder._law, builder._gains, builder._gravity);
        return builder._law;
    }

    private static Expr[] SymmetricTimes(Expr[][] lowerTriangle, Expr[] values)
    {
        var product = new Expr[values.Length];
        for (int row = 0; row < values.Length; row++)
        {
            var terms = new Expr[values.Length];
            for (int column = 0; column < values.Length; column++)
            {
                terms[column] = lowerTriangle[Math.Max(row, column)][Math.Min(row, column)] * values[column];
            }

            product[row] = Expr.Sum(terms);
        }

        return product;
    }

    private Expr[] Torque()
    {
        if (_design.Spec.Loop.Discretization == Discretization.Predicted)
        {
            return Predicted();
        }

        return _design.Links is Chain chain ? Arm(chain.Reduced) : ConstantMass();
    }

    private Expr[] ConstantMass()
    {
        Measurements now = Measurements.Read(_step, _design.Spec);
        Expr[] external = ExternalTorque.Read(_law, now.Velocity, now.JointTorque, ConstantInertia);
        Expr[] friction = FrictionObserver.Compensation(_law, now);
        Expr[] outer = OuterLoop(now, _gravity.Sag);
        _step.Explain("The law: tau = KF tau_e - KG tau_a + KH tau_u.");
        Expr[] torque = Combine(
            (_design.ForceGain, external),
            (-_design.TorqueGain, now.JointTorque),
            (_design.InputGain, outer)
        );
        return WithFriction(torque, friction);
    }

    /// <summary>
    /// KF and KG change with the pose and are never formed: their terms are one forward-dynamics solve.
    /// </summary>
    /// <remarks>
    /// The order is for speed. The outer loop runs while the sines are awaited, and the passes for ḡ stand between the
    /// parts of the dynamics.
    /// </remarks>
    private Expr[] Arm(ReducedChain chain)
    {
        _step.Explain(
            "Sines and cosines of the joints' angles q, and with gravity compensation of the shaped motors' phi."
        );
        Expr[] position = Read(Signal.LinkPosition, "q");
        Expr[] phi = Shaped(position, Read(Signal.Deflection, "deflection")).Named("phi");
        PosedLink.PrepareTogether(_step, chain, position, phi);
        PosedLink[] links = PosedLink.Pose(_step, chain, position, "");
        var passes = new GravityPasses(_law, chain, phi);
        SetPositionGravity kept = GravityCompensation.AtSetPosition(_law, chain);
        Measurements now = Measurements.Read(_step, _design.Spec);
        Expr[] impedance = OuterLoop(now, kept.Sag);
        Expr[] bias = NewtonEuler.Bias(_step, links, chain.Gravity, now.Velocity);
        _step.Explain(
            "Composite bodies: the links beyond each joint, taken as one rigid body, give that joint's row of M(q)."
        );
        Expr[][] mass = CompositeBodies.Mass(links);
        passes.AdvanceTo(1.0 / 3);
        _step.Explain("Factorisation: M = L^T D L, eliminating from the tip inwards.");
        var solver = new LdlSolver(mass);
        passes.AdvanceTo(2.0 / 3);
        _step.Explain("The torque on the links that is known: tau_a - C q' - g.");
        Expr[] known = now.JointTorque.Minus(bias);
        Expr[] external = ExternalTorque.Read(_law, now.Velocity, known, change => SymmetricTimes(mass, change));
        _step.Explain("Forward dynamics: q'' = M^-1 (tau_a + tau_e - C q' - g).");
        Expr[] acceleration = solver.Solve(known.Plus(external)).Named("ddq");
        _gravity = GravityCompensation.Finish(_law, passes, kept);
        Expr[] friction = FrictionObserver.Compensation(_law, now);
        Expr[] outer = WithGravity(impedance);
        _step.Explain("The law: tau = tau_a + KH (tau_u - tau_a) - A q'', with A = J K^-1 (Ke - K).");
        Expr[] torque = Combine(
            (_identity.Minus(_design.InputGain), now.JointTorque),
            (_design.InputGain, outer),
            (-_design.AccelerationGain, acceleration)
        );
        return WithFriction(torque, friction);
    }

    private Expr[] Predicted()
    {
        var predictor = new Predictor(_law);
        Measurements now = Measurements.Read(_step, _design.Spec);
        var weight = new Expr[_design.Joints];
        if (_design.Links is Chain chain)
        {
            _step.Explain("Gravity, where the link will be at its present speed.");
            Matrix horizon = predictor.Horizon * _identity;
            Expr[] ahead = Combine((_identity, Read(Signal.LinkPosition, "q")), (horizon, now.Velocity))
                .Named("qAhead");
            weight = GravityCompensation.At(_step, chain.Reduced, ahead, "").Named("gravity");
            _step.Explain("The shaped motor's position: phi = q + Ke^-1 K (theta - q).");
            Expr[] phi = Shaped(ahead, Combine((_identity, now.Deflection), (horizon, now.DeflectionRate)));
            var passes = new GravityPasses(_law, chain.Reduced, phi.Named("phi"));
            SetPositionGravity kept = GravityCompensation.AtSetPosition(_law, chain.Reduced);
            _gravity = GravityCompensation.Finish(_law, passes, kept);
        }

        Expr[] external = ExternalTorque.Read(_law, now.Velocity, now.JointTorque.Minus(weight), ConstantInertia);
        _step.Explain("The load on the link, tau_e - g, is taken as constant over the prediction.");
        Expr[] load = external.Minus(weight).Named("load");
        Expr[] friction = FrictionObserver.Compensation(_law, now);
        Measurements then = predictor.Coast(now, load, friction);
        Expr[] outer = WithGravity(OuterLoop(then, _gravity.Sag));
        _step.Explain("The law on the predicted state: KF (tau_e - g) - KG tau_a + KH tau_u.");
        Expr[] torque = predictor.Settle(
            _gains,
            Combine((_design.ForceGain, load), (-_design.TorqueGain, then.JointTorque), (_design.InputGain, outer))
                .Named("tauCoasting")
        );
        return WithFriction(torque, friction);
    }

    private Expr[] WithFriction(Expr[] torque, Expr[] friction)
    {
        if (_law.ObservedMotors.Length == 0)
        {
            return torque.Named("tau");
        }

        Expr[] frictionless = torque.Named("tauFrictionless");
        _step.Explain("Add the torque that cancels the motor's friction.");
        return frictionless.Plus(friction).Named("tau");
    }

    private Expr[] WithGravity(Expr[] impedance)
    {
        _step.Explain("The outer loop, with gravity's share: tau_u + gbar.");
        return impedance.Plus(_gravity.Torque).Named("tauUWithGravity");
    }

    /// <summary>τu but for gravity's torque.</summary>
    private Expr[] OuterLoop(Measurements state, KeptValue[] sag)
    {
        _step.Explain("The shaped motor: phi - q_d = (q - q_d) + Ke^-1 K (theta - q), and its velocity phi'.");
        Expr[] error = Shaped(state.Error, state.Deflection).Named("phiError");
        Expr[] velocity = Shaped(state.Velocity, state.DeflectionRate).Named("dphi");
        _step.Explain(
            "The outer loop: tau_u = -Kphi (phi - phi_d) - Dphi (phi' - q_d'), plus the feed-forward torque."
        );
        Expr[] extra = Read(Signal.ExtraTorque, "extra");
        Expr[] stretch = error.Minus(_law.Recall(_step, sag)).Named("outerStretch");
        Expr[] stretchRate = velocity.Minus(Read(Signal.DesiredVelocity, "dqDesired"));
        Expr[][] identity = ExprMatrices.Of(_identity);
        return ExprMatrices
            .SumOfProducts(
                (identity, extra),
                (_gains.StiffnessIn(_step).Negated(), stretch),
                (_gains.DampingIn(_step).Negated(), stretchRate)
            )
            .Named("tauU");
    }

    private Expr[] ConstantInertia(Expr[] values) => Combine((_design.Links.Mass(_design.Position), values));

    private Expr[] Shaped(Expr[] link, Expr[] deflection) =>
        Combine((_identity, link), (_design.DeflectionGain, deflection));

    private Expr[] Read(Signal signal, string name) => _step.Read(signal, _design.Joints, name);
}
