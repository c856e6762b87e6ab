using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>
/// gravity_tolerance holds for any single row. The laws here have no outer gains and keep the spring's stiffness, so
/// their torque is KH ḡ − KG τa, and the sensor of τa reads zero: no other term hides an error of ḡ.
/// </summary>
public class GravityToleranceTests
{
    private const int Rows = 40;

    private static readonly string[] Arms =
    [
        "pendulum",
        "double_pendulum",
        "ur5",
        "panda",
        "gen3",
        "iiwa14",
        "lwr_bullet",
        "lwr4",
    ];

    public enum Springs
    {
        AsGiven,

        /// <summary>Twelve times as stiff as gravity can be, with a sag of up to 0.08 rad.</summary>
        Soft,

        /// <summary>Half as stiff again as gravity can be, which takes dozens of iterations.</summary>
        VerySoft,
        Coupled,
    }

    [Test]
    public void It_holds_on_an_arm_with_any_springs([Values] Springs springs, [Values(1e-3, 1e-7)] double tolerance)
    {
        string spec = GravityAlone(Specs.Reference("lwr4"), springs, tolerance);
        Assert.That(WorstErrorOfGraph(spec), Is.LessThan(tolerance));
    }

    [Test]
    [Category("Long")]
    public void It_holds_on_every_reference_arm(
        [ValueSource(nameof(Arms))] string arm,
        [Values(Springs.AsGiven, Springs.Soft, Springs.Coupled)] Springs springs,
        [Values(1, 3e-2, 1e-3, 1e-5, 1e-7)] double tolerance
    ) => Assert.That(WorstErrorOfGraph(GravityAlone(Specs.Reference(arm), springs, tolerance)), Is.LessThan(tolerance));

    [Test]
    [Category("Long")]
    public void It_holds_in_the_compiled_code(
        [ValueSource(nameof(Arms))] string arm,
        [Values("dotnet", "nano")] string target,
        [Values("float", "double")] string precision
    )
    {
        const double Tolerance = 1e-3;
        string spec = GravityAlone(Specs.Reference(arm), Springs.AsGiven, Tolerance).With("loop.precision", precision);
        ControlLaw law = spec.Load(target == "nano" ? Target.Nano : Target.Dotnet);
        Assert.That(WorstError(spec, law.Torque), Is.LessThan(Tolerance));
    }

    /// <summary>
    /// A quarter of the joints are prismatic, and their springs may stretch by a sixth of their travel.
    /// </summary>
    [Test]
    public void It_holds_on_random_chains([Range(1, 12)] int seed)
    {
        using var scratch = new Scratch();
        var random = new RandomSpecs(seed);
        string chain = Specs
            .Reference("pendulum")
            .With("robot.urdf", $"'{scratch.Write("arm.urdf", random.Urdf(2 + seed % 5))}'")
            .With("robot.gravity", random.Within(3, 9))
            .With("limits.deflection", 0.1);
        double tolerance = random.LogBetween(1e-6, 1e-1);
        string spec = GravityAlone(chain, random.Pick(Springs.Soft, Springs.Coupled), tolerance);
        Assert.That(WorstErrorOfGraph(spec), Is.LessThan(tolerance));
    }

    /// <summary>
    /// Near the horizontal, gravity has little stiffness. The deflection takes ḡ's search to where it has.
    /// </summary>
    [Test]
    public void It_holds_where_the_deflection_leaves_a_narrow_range()
    {
        const double Tolerance = 1e-3;
        string spec = NarrowPendulum(deflection: 0.5).With("impedance.gravity_tolerance", Tolerance);
        Assert.That(spec.Compile(certify: false).Law!.Design.Gravity!.IsProved, Is.False);
        Assert.That(WorstErrorOfGraph(spec), Is.LessThan(Tolerance));
    }

    /// <summary>Half a turn away, gravity is as soft as it is in the range. On the way there, it is not.</summary>
    [Test]
    public void The_deflections_below_the_limit_count_too() =>
        DiagnosticTests.OnlyError(
            NarrowPendulum(deflection: 3.14).With("robot.stiffness", 3),
            "IMP205",
            "at the deflection of [3.14]"
        );

    [Test]
    public void A_deflection_at_which_the_iteration_does_not_settle_is_refused() =>
        DiagnosticTests.OnlyError(
            NarrowPendulum(deflection: 1.5).With("robot.stiffness", 3),
            "IMP205",
            "at the deflection of [1.5]"
        );

    [Test]
    public void A_row_gives_the_same_bits_whatever_came_before()
    {
        string spec = Specs.Reference("lwr4").With("impedance.gravity_tolerance", null);
        ControlLaw law = spec.Load();
        Reading[] rows = [.. WorstCaseRows(spec.AsFile().Parse())];
        Vector[] forwards = [.. rows.Select(law.Torque)];
        Vector[] backwards = [.. Enumerable.Reverse(rows).Select(law.Torque)];
        Assert.That(Enumerable.Reverse(backwards), Is.EqualTo(forwards));
    }

    [Test]
    public void By_default_only_the_first_pass_of_a_stiff_arm_takes_sines_and_cosines()
    {
        string spec = Specs.Reference("iiwa14").With("impedance.gravity_compensation", null);
        OperationCount count = OperationCount.Of(spec.Compile(certify: false).Law!.Step);
        Assert.That(count.Trig, Is.EqualTo(2 * (6 + 5)), "q of six joints, and φ of the five that move the weight.");
        Assert.That(count.Multiply + count.Add, Is.LessThanOrEqualTo(1200));
    }

    private static string NarrowPendulum(double deflection) =>
        GravityAlone(Specs.Reference("pendulum"), Springs.AsGiven, 1e-3)
            .With("robot.stiffness", 5.2)
            .With("impedance.position", Math.PI / 2)
            .With("limits.position_min", Math.PI / 2 - 0.1)
            .With("limits.position_max", Math.PI / 2 + 0.1)
            .With("limits.deflection", deflection);

    private static string GravityAlone(string arm, Springs springs, double tolerance)
    {
        string spec = arm.With("shaping.stiffness_ratio", 1)
            .With("shaping.inertia_ratio", 0.5)
            .With("impedance.stiffness", 0)
            .With("impedance.damping", 0)
            .With("impedance.gravity_compensation", true)
            .With("impedance.gravity_tolerance", tolerance)
            .With("sensors.joint_torque", "sensor");
        if (springs == Springs.AsGiven)
        {
            return spec;
        }

        Design stiff = spec.With("robot.stiffness", 1e6).Compile(certify: false).Law!.Design;
        Matrix shape = Matrices.Identity(stiff.Joints);
        if (springs == Springs.Coupled)
        {
            shape = Matrix.Build.Dense(stiff.Joints, stiff.Joints, (row, column) =>
                2 * Math.Pow(-0.3, Math.Abs(row - column))
            );
        }

        double timesGravity = springs == Springs.VerySoft ? 1.5 : 12;
        return spec.With("robot.stiffness", timesGravity * stiff.Gravity!.Stiffness * shape).With("robot.damping", 0);
    }

    /// <summary>
    /// Poses across the ranges and at their ends, with each spring fully wound either way. A proved plan holds at any
    /// deflection of a revolute joint, so half its rows go far beyond.
    /// </summary>
    private static IEnumerable<Reading> WorstCaseRows(Spec spec, bool goesBeyond = false)
    {
        var random = new RandomSpecs(7);
        Interval[] ranges = Poses.Ranges(spec);
        Vector allowed = GravityBounds.AllowedDeflection(spec);
        Vector zero = 0 * allowed;
        for (int row = 0; row < Rows; row++)
        {
            Vector position = Vector.Build.DenseOfEnumerable(ranges.Select(Position));
            Vector deflection = allowed.Map(size => random.Pick(-size, size));
            if (goesBeyond && row % 2 == 1)
            {
                deflection = deflection.MapIndexed(
                    (joint, wound) => spec.Slides(joint) ? wound : random.Between(-3, 3)
                );
            }

            yield return new Reading
            {
                LinkPosition = position,
                MotorPosition = position + deflection,
                LinkVelocity = zero,
                MotorVelocity = zero,
                ExternalTorque = zero,
                JointTorque = zero,
                SetPosition = position,
            };
        }

        // The error is the weight times powers of its slope, and is largest near the diagonals.
        double Position(Interval range)
        {
            double diagonal = Math.Clamp(random.Pick(-0.6, 0, 0, 0.6), range.Least, range.Most);
            return random.Pick(diagonal, diagonal, random.Between(range.Least, range.Most), range.Least, range.Most);
        }
    }

    private static double WorstErrorOfGraph(string spec)
    {
        Law law = spec.Compile(certify: false).Law!;
        return WorstError(spec, reading => new Evaluation(law.Step, port => Input(reading, port)).Torque);

        static double Input(Reading reading, Port port) =>
            port.Signal switch
            {
                Signal.LinkPosition => reading.LinkPosition[port.Index],
                Signal.Deflection => reading.State.Deflection[port.Index],
                _ => 0,
            };
    }

    private static double WorstError(string text, Func<Reading, Vector> torqueOf)
    {
        Design design = text.Compile(certify: false).Law!.Design;
        var reference = new ReferenceController(design.Spec);
        double worst = WorstCaseRows(design.Spec, goesBeyond: design.Gravity!.IsProved)
            .Max(reading => (torqueOf(reading) - reference.Step(reading).Torque).AbsoluteMaximum());
        double share = worst / design.Spec.Impedance.GravityTolerance;
        TestContext.Out.WriteLine($"{share:P1} of the tolerance, in {design.Gravity.Iterations} iterations");
        return worst;
    }
}
