using System.Numerics;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Mathematics.Matrices;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>
/// A plant under a sampled controller, whose torque is delayed and then held. The loop's state is the plant's, the
/// controller's, and the torques under way, newest first.
/// </summary>
/// <param name="plant">The continuous plant.</param>
/// <param name="controller">From the plant's sensors to torque.</param>
/// <param name="loop">Rate and delay.</param>
/// <param name="mayFloat">The outer loop has a direction with no stiffness, so poles at z = 1 are meant.</param>
internal sealed class SampledLoop(LinearPlant plant, StateSpace controller, LoopSpec loop, bool mayFloat)
{
    // A pole this close to the unit circle cannot be told from one on it.
    private const double Resolution = 1e-13;

    // In 1/s. A floating joint may drift this slowly: it takes a quarter of an hour to grow e-fold.
    private const double SlowestDrift = 1e-3;

    private const double LargestEntry = 1e100;

    private readonly (Matrix Transition, Matrix Response) _hold = plant.HoldTorque(loop.Period);

    public LinearPlant Plant => plant;

    public StateSpace Controller => controller;

    public double Period => loop.Period;

    /// <summary>The number of states.</summary>
    public int Order => FirstTorqueUnderWay + loop.DelaySamples * Joints;

    public double Nyquist => Math.PI * loop.RateHz;

    private int Joints => plant.Joints;

    private int FirstControllerState => plant.Order;

    private int FirstTorqueUnderWay => plant.Order + controller.States;

    public static bool IsStable(double radius) => radius < 1 - Resolution;

    /// <summary>The largest magnitude of these poles. With none to be had, the loop has overflowed.</summary>
    public static double RadiusOf(Complex[]? poles)
    {
        double radius = poles is null ? double.PositiveInfinity : 0;
        foreach (Complex pole in poles ?? [])
        {
            radius = Math.Max(radius, pole.Magnitude);
        }

        return radius;
    }

    /// <summary>The largest pole magnitude, leaving out the poles of free floating.</summary>
    public double Radius(double extraDelaySamples = 0) => RadiusOf(Poles(extraDelaySamples));

    /// <summary>Null when the loop grows so fast that one sample overflows.</summary>
    public Complex[]? Poles(double extraDelaySamples = 0) =>
        PolesInPlace(Step(loop.DelaySamples + extraDelaySamples), 1);

    /// <summary>
    /// The poles of a matrix that takes this loop's state over some samples, or null if it overflows.
    /// </summary>
    public Complex[]? PolesOf(Matrix transition, int samples) => PolesInPlace(transition.Clone(), samples);

    /// <summary>The same plant under another controller.</summary>
    public SampledLoop Under(StateSpace other) => new(plant, other, loop, mayFloat);

    /// <summary>From the loop's state at one sample to that at the next.</summary>
    public Matrix Step() => Step(loop.DelaySamples);

    /// <summary>
    /// The loop cut at the torque, by frequency in rad/s. The sign is that of negative feedback, so the loop is on the
    /// edge of stability where an eigenvalue of this is −1.
    /// </summary>
    public ComplexMatrix LoopGain(double frequency) => -(Feedback(frequency) * SensorsByHeldTorque(frequency));

    /// <summary>
    /// From a sinusoidal torque on the links to the part of their velocity at the same frequency. The aliases that
    /// sampling adds do no net work against that torque, so this alone decides passivity.
    /// </summary>
    public ComplexMatrix Admittance(double frequency) => AdmittanceWith(PlantAt(frequency));

    /// <summary>The same, for a response of this loop's plant that is already known.</summary>
    public ComplexMatrix AdmittanceWith(PlantResponse open)
    {
        ComplexMatrix feedback = Feedback(open.Frequency);
        ComplexMatrix identity = ComplexMatrix.Build.DenseIdentity(Joints);
        ComplexMatrix returnDifference = identity - feedback * open.SensorsByHeldTorque;
        ComplexMatrix torque = returnDifference.Solve(feedback * open.SensorsByLoad);

        double halfPhase = open.Frequency * loop.Period / 2;
        var hold = Complex.FromPolarCoordinates(Math.Sin(halfPhase) / halfPhase, -halfPhase);
        return open.VelocityByLoad + hold * open.VelocityByTorque * torque;
    }

    public PlantResponse PlantAt(double frequency) => new(plant, frequency, SensorsByHeldTorque(frequency));

    /// <summary>What a hand on the links feels at rest. The loop must be stable, and must not float.</summary>
    public Matrix StaticStiffness()
    {
        (Matrix Step, Matrix Input) loaded = WithLoad();
        Matrix stateAtRest = (Identity(loaded.Step.RowCount) - loaded.Step).Solve(loaded.Input);
        return stateAtRest.Block(0, Joints, 0, Joints).Inverse();
    }

    /// <summary>
    /// One sample of the whole loop as x⁺ = Step x + Input f, for a torque f on the links. The link positions come
    /// first in x.
    /// </summary>
    public (Matrix Step, Matrix Input) WithLoad()
    {
        Matrix input = BySensorError(plant.F);
        input.Put(0, 0, input.Block(0, plant.Order, 0, Joints) + plant.Hold(plant.E, loop.Period).Response);
        return (Step(), input);
    }

    /// <summary>
    /// The loop as a block from errors in the sensor vector, which are these columns, to the torques.
    /// </summary>
    public StateSpace FromSensorErrors(Matrix errors) =>
        new(Step(), BySensorError(errors), NewTorque(loop.DelaySamples), Product(controller.D, errors));

    /// <summary>The loop as a block from a torque on the links to the torques that the law asks for.</summary>
    public StateSpace FromLoad() => FromSensorErrors(plant.F) with { B = WithLoad().Input };

    /// <summary>
    /// How the next state changes with a torque that is added to the law's, and with what the law makes of that.
    /// </summary>
    /// <param name="lastStates">The change of the controller's last states.</param>
    public Matrix ByAddedTorque(Matrix lastStates)
    {
        Matrix change = Zero(Order, Joints);
        if (loop.DelaySamples == 0)
        {
            change.Put(0, 0, _hold.Response);
        }
        else
        {
            change.Put(FirstTorqueUnderWay, 0, Identity(Joints));
        }

        change.Put(FirstTorqueUnderWay - lastStates.RowCount, 0, lastStates);
        return change;
    }

    /// <summary>How the next state changes with an input of the law, whose states are the controller's last.</summary>
    /// <param name="toStates">From the input to the law's next states.</param>
    /// <param name="toTorque">From the input to the law's torque.</param>
    public Matrix ByInputOfLaw(Matrix toStates, Matrix toTorque)
    {
        Matrix change = Product(ByAddedTorque(Zero(0, Joints)), toTorque);
        change.Put(FirstTorqueUnderWay - toStates.RowCount, 0, toStates);
        return change;
    }

    /// <summary>Overwrites the matrix.</summary>
    private Complex[]? PolesInPlace(Matrix transition, int samples)
    {
        if (!(transition.Largest() < LargestEntry))
        {
            return null;
        }

        // At high rates the poles crowd at 1, so it is their distance from 1 that is computed.
        Matrix change = transition;
        change.AddToDiagonal(-1);
        Complex[] poles = mayFloat ? WithoutDrift(change, samples) : change.Eigenvalues();
        for (int index = 0; index < poles.Length; index++)
        {
            poles[index] += 1;
        }

        return poles;
    }

    private Complex[] WithoutDrift(Matrix change, int samples)
    {
        double drift = SlowestDrift * loop.Period * samples;
        return Array.FindAll(WithoutFreePositions(change).Eigenvalues(), offset => offset.Magnitude > drift);
    }

    private Matrix BySensorError(Matrix errors)
    {
        Matrix change = Product(ByAddedTorque(Zero(0, Joints)), Product(controller.D, errors));
        change.Put(FirstControllerState, 0, Product(controller.B, errors));
        return change;
    }

    /// <summary>From the loop's state to the torques that the controller gives at this sample.</summary>
    private Matrix NewTorque(int torquesUnderWay)
    {
        Matrix torque = Zero(Joints, FirstTorqueUnderWay + torquesUnderWay * Joints);
        torque.AddProductAt(0, 0, controller.D, plant.C);
        torque.Put(0, FirstControllerState, controller.C);
        return torque;
    }

    /// <summary>The controller and the delay.</summary>
    private ComplexMatrix Feedback(double frequency)
    {
        double phase = frequency * loop.Period;
        var delay = Complex.FromPolarCoordinates(1, -phase * loop.DelaySamples);
        return delay * controller.Response(Complex.FromPolarCoordinates(1, phase));
    }

    private ComplexMatrix SensorsByHeldTorque(double frequency) =>
        Resolvent.Between(
            plant.C,
            Complex.FromPolarCoordinates(1, frequency * loop.Period),
            _hold.Transition,
            _hold.Response
        );

    /// <summary>
    /// A position on which nothing depends is a pole at exactly 1. Left in, it would blur the pole of its velocity.
    /// </summary>
    private Matrix WithoutFreePositions(Matrix change)
    {
        for (int position = Joints - 1; position >= 0; position--)
        {
            if (change.Block(0, change.RowCount, position, 1).IsZero())
            {
                change = change.RemoveColumn(position).RemoveRow(position);
            }
        }

        return change;
    }

    /// <summary>From the loop's state at one sample to that at the next, for a delay in samples.</summary>
    private Matrix Step(double delay)
    {
        int whole = (int)delay;
        int underWay = (int)Math.Ceiling(delay);
        int order = FirstTorqueUnderWay + underWay * Joints;
        Matrix newTorque = NewTorque(underWay);
        Matrix step = Zero(order, order);
        step.Put(0, 0, _hold.Transition);
        step.AddProductAt(FirstControllerState, 0, controller.B, plant.C);
        step.Put(FirstControllerState, FirstControllerState, controller.A);

        // With a fractional delay, an older torque acts for the first part of the period.
        Matrix byNewer = _hold.Response;
        if (whole < underWay)
        {
            byNewer = plant.Hold(plant.B, (underWay - delay) * loop.Period).Response;
            step.Put(0, FirstTorqueUnderWay + whole * Joints, _hold.Response - byNewer);
        }

        if (whole == 0)
        {
            step.AddProductAt(0, 0, byNewer, newTorque);
        }
        else
        {
            step.Put(0, FirstTorqueUnderWay + (whole - 1) * Joints, byNewer);
        }

        if (underWay > 0)
        {
            step.Put(FirstTorqueUnderWay, 0, newTorque);
        }

        for (int older = FirstTorqueUnderWay + Joints; older < order; older++)
        {
            step[older, older - Joints] = 1;
        }

        return step;
    }
}
