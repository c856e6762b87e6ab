using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;
using Mono.Cecil.Cil;

namespace ImpedanceCodegen.Tests.Generator;

public class ArmTests
{
    private const string Rows =
        "format = 1\nname = \"Arm\"\n"
        + "[shaping]\ninertia_ratio = 0.5\nstiffness_ratio = 0.8\n"
        + "[impedance]\nstiffness = 300\ndamping = 30\ngravity_tolerance = 1e-9\n"
        + "[loop]\nrate_hz = 4000\nprecision = \"double\"\n"
        + "[robot]\nmotor_inertia = 1.5\nstiffness = 20000\ndamping = 2\n";

    [Test]
    [LongAfter(8)]
    public void A_random_chain_agrees_with_the_reference_model([Range(1, 30)] int seed)
    {
        using var scratch = new Scratch();
        var random = new RandomSpecs(seed);
        string spec = Rows.With("robot.urdf", $"'{scratch.Write("arm.urdf", random.Urdf(1 + seed % 8))}'")
            .With("robot.gravity", random.Within(3, 9));
        Assert.That(WorstError(spec, Target.Dotnet), Is.LessThan(1e-8));
        Assert.That(WorstError(spec, Target.Nano), Is.LessThan(1e-8));
    }

    [Test]
    [LongAfter(1)]
    public void An_arm_too_large_for_one_method_still_agrees([Values] bool nano, [Values(14, 32)] int joints)
    {
        string spec = Snake(joints).With("impedance.gravity_compensation", joints == 14);
        Assert.That(
            spec.AsFile().Compile(new CompileOptions(nano ? Dialect.Nano : Dialect.Dotnet, Certify: false)).Source,
            Does.Contain("StepPart2")
        );
        Assert.That(WorstError(spec, nano ? Target.Nano : Target.Dotnet), Is.LessThan(1e-8));
    }

    /// <summary>
    /// RyuJIT compiles a method beyond any of these without optimising it, and it then runs several times slower.
    /// </summary>
    [Test]
    [LongAfter(1)]
    public void No_method_falls_out_of_JIT_optimisation([Values(7, 32)] int joints)
    {
        using var image = new MemoryStream(
            CompiledController
                .Build(
                    Snake(joints).With("sensors.external_torque", "observer").AsFile(),
                    new CompileOptions(Dialect.Dotnet, Certify: false)
                )
                .Image
        );
        MethodBody[] bodies =
        [
            .. Mono
                .Cecil.ModuleDefinition.ReadModule(image)
                .Types.SelectMany(type => type.Methods)
                .Select(method => method.Body),
        ];
        Assert.That(bodies.Max(body => body.Variables.Count), Is.InRange(100, 1000));
        Assert.That(
            bodies.Max(body =>
                body.Instructions.Count(i => i.OpCode.Name.Contains("loc") || i.OpCode.Name.Contains("arg"))
            ),
            Is.LessThan(8000)
        );
        Assert.That(bodies.Max(body => body.Instructions.Count), Is.LessThan(20_000));
        Assert.That(bodies.Max(body => body.CodeSize), Is.LessThan(60_000));
    }

    [Test]
    public void More_than_32_joints_are_refused() =>
        DiagnosticTests.OnlyError(Snake(33), "IMP013", "33 joints, and the limit is 32");

    [Test]
    public void Ten_thousand_turns_cost_no_accuracy([Values] bool nano, [Values] bool inFloat)
    {
        string spec = Specs.Reference("lwr4").With("loop.precision", inFloat ? "float" : "double");
        Assert.That(
            WorstError(spec, nano ? Target.Nano : Target.Dotnet, angle: 2e4 * Math.PI),
            Is.LessThan(inFloat ? 2e-5 : 1e-8)
        );
    }

    /// <summary>The textbook's planar two-link arm, with a payload, in both conventions.</summary>
    [TestCase(
        "standard",
        "a = 0.5\ncenter_of_mass = [-0.3, 0, 0]",
        "a = 0.4\ntheta = 0.25\ncenter_of_mass = [-0.1, 0, 0]",
        "[0, 0, 0]"
    )]
    [TestCase(
        "modified",
        "center_of_mass = [0.2, 0, 0]",
        "a = 0.5\ntheta = 0.25\ncenter_of_mass = [0.3, 0, 0]",
        "[0.4, 0, 0]"
    )]
    public void DH_rows_give_the_textbooks_dynamics(string convention, string first, string second, string tip)
    {
        string spec =
            Rows.With("robot.convention", convention).With("robot.gravity", "[0, -9.81, 0]")
            + $"[[robot.link]]\n{first}\nmass = 2\ninertia = 0.03\n"
            + $"[[robot.link]]\n{second}\nmass = 1\ninertia = 0.02\n"
            + $"[robot.payload]\nmass = 0.5\ncenter_of_mass = {tip}\n";
        double q1 = 0.3;
        double q2 = 0.7 + 0.25;
        double outer = 0.02 + 0.3 * 0.3 + 0.5 * 0.4 * 0.4;
        double moment = 0.3 + 0.5 * 0.4;
        double coupling = 0.5 * moment * Math.Cos(q2);
        double elbow = 9.81 * moment * Math.Cos(q1 + q2);
        Links links = spec.Compile(certify: false).Law!.Design.Links;
        Vector position = Vector.Build.Dense([0.3, 0.7]);
        Assert.That(
            links.Mass(position).ToRowMajorArray(),
            Is.EqualTo(
                    new[]
                    {
                        0.03 + 2 * 0.04 + 1.5 * 0.25 + outer + 2 * coupling,
                        outer + coupling,
                        outer + coupling,
                        outer,
                    }
                )
                .Within(1e-14)
        );
        Assert.That(
            links.Gravity(position),
            Is.EqualTo(new[] { 9.81 * (0.4 + 1.5 * 0.5) * Math.Cos(q1) + elbow, elbow }).Within(1e-13)
        );
    }

    /// <summary>
    /// Out of the plane: a turntable, a twist of 90° and a slide make a cylindrical arm, whose slide then points along
    /// −y.
    /// </summary>
    [TestCase("standard", "alpha = 1.5707963267948966", "")]
    [TestCase("modified", "", "alpha = 1.5707963267948966")]
    public void A_twisted_prismatic_row_slides_along_its_own_axis(string convention, string first, string second)
    {
        string spec =
            Rows.With("robot.convention", convention).With("robot.gravity", "[0, -10, 0]")
            + $"[[robot.link]]\n{first}\nmass = 0\ninertia = 0.1\n"
            + $"[[robot.link]]\n{second}\ntype = \"prismatic\"\nd = 0.3\nmass = 2\n";
        Compilation result = spec.Compile(certify: false);
        Vector position = Vector.Build.Dense([0, 0.2]);
        Assert.That(
            result.Law!.Design.Links.Mass(position).ToRowMajorArray(),
            Is.EqualTo(new[] { 0.1 + 2 * 0.25, 0, 0, 2 }).Within(1e-14)
        );
        Assert.That(result.Law.Design.Links.Gravity(position), Is.EqualTo(new[] { 0.0, -20 }).Within(1e-13));
        Assert.That(result.Diagnostics.Single().Message, Does.Contain("Prismatic joint 2 has no range"));
    }

    [Test]
    public void DH_rows_must_name_their_convention() =>
        DiagnosticTests.OnlyError(
            Rows + "[[robot.link]]\nmass = 1\ninertia = 1\n",
            "IMP004",
            "'convention' is missing"
        );

    [Test]
    public void Gravity_compensation_is_unrolled_as_far_as_its_tolerance_needs()
    {
        var counts = new List<int>();
        foreach (double tolerance in new[] { 1, 1e-3, 1e-7 })
        {
            string spec = Specs
                .Reference("pendulum")
                .With("robot.stiffness", 30)
                .With("impedance.gravity_tolerance", tolerance);
            counts.Add(spec.Compile(certify: false).Law!.Design.Gravity!.Iterations);
            Assert.That(
                WorstError(spec, Target.Dotnet, angle: 3, relative: false),
                Is.InRange(tolerance / 1e4, tolerance)
            );
        }

        Assert.That(counts, Is.Ordered.And.Unique);
    }

    [TestCase(6, 1e-3, "IMP204", "reaches 4.905")]
    [TestCase(6.2, 1e-9, "IMP205", "more than 100 iterations")]
    public void Gravity_nearly_as_stiff_as_the_joint_is_refused(
        double stiffness,
        double tolerance,
        string id,
        string words
    ) =>
        DiagnosticTests.OnlyError(
            Specs
                .Reference("pendulum")
                .With("robot.stiffness", stiffness)
                .With("impedance.gravity_tolerance", tolerance),
            id,
            words
        );

    [Test]
    public void What_needs_a_constant_mass_is_refused_on_an_arm()
    {
        DiagnosticTests.OnlyError(
            Specs.Reference("lwr4").With("loop.discretization", "predicted"),
            "IMP206",
            "Use \"direct\""
        );
        DiagnosticTests.OnlyError(
            Specs.Reference("lwr4").Replace("inertia_ratio", "torque_gain").Replace("stiffness_ratio", "force_gain"),
            "IMP009",
            "change with the pose"
        );
    }

    internal static string Snake(int joints) =>
        Rows.With("robot.convention", "standard")
        + string.Concat(
            Enumerable
                .Range(0, joints)
                .Select(index =>
                    $"[[robot.link]]\nalpha = {(index % 2 == 0 ? "1.2" : "-0.9")}\na = 0.03\nd = 0.02\n"
                    + "mass = 0.3\ncenter_of_mass = [0.01, -0.02, 0.01]\ninertia = [0.002, 0.003, 0.004]\n"
                )
        );

    private static double WorstError(string text, Target target, double angle = 0.3, bool relative = true)
    {
        Spec spec = text.AsFile().Parse();
        ControlLaw law = text.Load(target);
        var random = new RandomSpecs(5);
        var reference = new ReferenceController(spec);
        return Enumerable
            .Range(0, 12)
            .Select(_ => random.Reading(spec.Joints, angle))
            .Max(reading =>
            {
                Vector expected = reference.Step(reading).Torque;
                return (law.Torque(reading) - expected).AbsoluteMaximum() / (relative ? expected.AbsoluteMaximum() : 1);
            });
    }
}
