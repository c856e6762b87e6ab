using System.Numerics;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>
/// The equivalent mechanical system under its outer loop, near rest at the spec's position: the design as the paper has
/// it.
/// </summary>
internal sealed class ContinuousLoop
{
    private readonly Design _design;
    private readonly Matrix _mass;
    private readonly Matrix _gravity;
    private readonly Matrix _outerStiffness;

    public ContinuousLoop(Design design, Contact contact = default)
    {
        _design = design;
        _mass = design.Links.Mass(design.Position);
        _gravity = design.Links.GravityStiffness(design.Position);
        ImpedanceSpec outer = design.Spec.Impedance;

        // ∂ḡ/∂φ is gravity's stiffness in series with Ke.
        _outerStiffness = outer.GravityCompensation
            ? outer.Stiffness - design.ShapedStiffness * (design.ShapedStiffness + _gravity).Solve(_gravity)
            : outer.Stiffness;
        Shaped = new LinearPlant(
            _mass,
            _gravity,
            design.ShapedInertia,
            design.ShapedStiffness,
            design.ShapedDamping,
            contact
        );
        Dynamics = Shaped.A - Shaped.B * Matrices.Row(_outerStiffness, _outerStiffness, outer.Damping, outer.Damping);
    }

    /// <summary>The shaped mechanism with no outer loop.</summary>
    public LinearPlant Shaped { get; }

    /// <summary>x' = Dynamics x + Shaped.E f.</summary>
    public Matrix Dynamics { get; }

    public int ErrorFrequencies => _design.Joints == 1 ? 4000 : 200;

    /// <summary>Fastest first.</summary>
    public Complex[] Poles => Sorted(Dynamics.Eigenvalues());

    /// <summary>
    /// The admittance's zeros: s = 0 for each joint, and the motors' modes with the links held still.
    /// </summary>
    public Complex[] Zeros
    {
        get
        {
            int n = _design.Joints;
            Matrix forces = Matrices.Row(
                _design.ShapedStiffness + _outerStiffness,
                _design.ShapedDamping + _design.Spec.Impedance.Damping
            );
            Matrix held = Matrices.Column(
                Matrices.Row(Matrices.Zero(n, n), Matrices.Identity(n)),
                -_design.ShapedInertia.Solve(forces)
            );
            return Sorted([.. held.Eigenvalues(), .. new Complex[n]]);
        }
    }

    public ComplexMatrix Admittance(double frequency)
    {
        ComplexMatrix spring = Dynamic(null, _design.ShapedDamping, _design.ShapedStiffness, frequency);
        ComplexMatrix motor = Motor(frequency);
        ComplexMatrix link = Dynamic(_mass, null, _gravity, frequency);
        ComplexMatrix springAndMotorInSeries = spring * (spring + motor).Solve(motor);
        return new Complex(0, frequency) * (link + springAndMotorInSeries).Inverse();
    }

    /// <summary>From the feed-forward torques to the springs' torques, with the links clamped.</summary>
    public ComplexMatrix LockedTorque(double frequency)
    {
        ComplexMatrix spring = Dynamic(null, _design.ShapedDamping, _design.ShapedStiffness, frequency);
        return spring * (spring + Motor(frequency)).Inverse();
    }

    public ComplexMatrix DesiredAdmittance(DesiredSpec desired, double frequency) =>
        new Complex(0, frequency)
        * Dynamic(desired.Mass ?? _mass, desired.Damping, desired.Stiffness, frequency).Inverse();

    /// <summary>The target as x' = A x + B f, with x = (q, q').</summary>
    public (Matrix A, Matrix B) DesiredDynamics(DesiredSpec desired, Contact contact = default)
    {
        Matrix one = Matrices.Identity(_design.Joints);
        Matrix zero = 0 * one;
        Matrix mobility = ((desired.Mass ?? _mass) + contact.Mass * one).Inverse();
        Matrix forces = Matrices.Row(
            desired.Stiffness + contact.Stiffness * one,
            desired.Damping + contact.Damping * one
        );
        return (Matrices.Column(Matrices.Row(zero, one), -mobility * forces), Matrices.Column(zero, mobility));
    }

    public double AdmittanceErrorDb(DesiredSpec desired) =>
        AdmittanceErrorDb(
            Admittance,
            desired,
            Matrices.LogSpaced(desired.Band.Least, desired.Band.Most, ErrorFrequencies)
        );

    /// <summary>The largest |20 log₁₀ |Y/Y_d||, over the frequencies and over the joints.</summary>
    public double AdmittanceErrorDb(
        Func<double, ComplexMatrix> admittance,
        DesiredSpec desired,
        IEnumerable<double> frequencies
    )
    {
        double largest = 0;
        foreach (double frequency in frequencies)
        {
            largest = Math.Max(largest, ErrorDb(admittance(frequency), DesiredAdmittance(desired, frequency)));
        }

        return largest;
    }

    /// <summary>The same at one frequency.</summary>
    public static double ErrorDb(ComplexMatrix real, ComplexMatrix wanted)
    {
        double largest = 0;
        for (int joint = 0; joint < real.RowCount; joint++)
        {
            double ratio = real[joint, joint].Magnitude / wanted[joint, joint].Magnitude;
            largest = Math.Max(largest, Math.Abs(20 * Math.Log10(ratio)));
        }

        return largest;
    }

    /// <summary>The shaped motor under the outer loop, as a dynamic stiffness.</summary>
    private ComplexMatrix Motor(double frequency) =>
        Dynamic(_design.ShapedInertia, _design.Spec.Impedance.Damping, _outerStiffness, frequency);

    private static Complex[] Sorted(IEnumerable<Complex> roots) =>
        [.. roots.OrderByDescending(root => root.Magnitude).ThenByDescending(root => root.Imaginary)];

    /// <summary>Mass s² + damping s + stiffness at s = jω.</summary>
    private static ComplexMatrix Dynamic(Matrix? mass, Matrix? damping, Matrix stiffness, double frequency) =>
        ComplexMatrix.Build.Dense(stiffness.RowCount, stiffness.RowCount, (i, j) =>
            new Complex(stiffness[i, j] - frequency * frequency * (mass?[i, j] ?? 0), frequency * (damping?[i, j] ?? 0))
        );
}
