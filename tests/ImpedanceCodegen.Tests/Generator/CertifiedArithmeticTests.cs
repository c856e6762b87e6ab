using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>The certificate's claims that the code is the law: its equivalence, and its bound on rounding.</summary>
[Parallelizable(ParallelScope.All)]
public class CertifiedArithmeticTests
{
    [Test]
    [LongAfter(3)]
    public void The_rounding_error_of_compiled_float_code_stays_within_the_bound([Range(0, 9)] int batch)
    {
        double closest = 0;
        for (int seed = 20 * batch; seed < 20 * batch + 20; seed++)
        {
            var random = new RandomSpecs(seed);
            int n = 1 + seed % 4 % 3;
            string text = random
                .Coupled(n)
                .With("loop.precision", "float")
                .With("loop.discretization", random.Pick("direct", "predicted"))
                .With("limits.torque", 20)
                .With("limits.speed", 2);
            Law graphs = text.Compile(certify: false).Law!;
            ControlLaw law = text.Load(seed % 2 == 0 ? Target.Dotnet : Target.Nano);
            var envelope = new Envelope(graphs);
            Vector bound = TorqueErrors.FromRounding(graphs, envelope);
            for (int sample = 0; sample < 30; sample++)
            {
                Vector q = random.Within(n, 3);
                Vector dq = random.Within(n, 2);
                var reading = new Reading
                {
                    LinkPosition = q,
                    MotorPosition = q + graphs.Design.Spec.Robot.Stiffness.Solve(random.Within(n, 15)),
                    LinkVelocity = dq,
                    MotorVelocity = dq + random.Within(n, 0.2),
                    ExternalTorque = random.Within(n, 20),
                    JointTorque = 0 * q,
                    SetPosition = random.Within(n, 3),
                };
                law.Start(reading.CopyTo(new JointSignals(n)));
                closest = Math.Max(
                    closest,
                    (law.Torque(reading) - new ReferenceController(graphs.Design.Spec).Step(reading).Torque)
                        .PointwiseAbs()
                        .PointwiseDivide(bound)
                        .Maximum()
                );
            }
        }

        Assert.That(closest, Is.InRange(0.03, 1), "The bound holds, and is not idly wide.");
    }

    [Test]
    public void A_graph_with_any_one_constant_corrupted_is_caught(
        [Values("sea", "coupled", "pendulum", "predicted", "observer", "ur5")] string name
    )
    {
        string spec = name switch
        {
            "predicted" => Specs.Sea.With("loop.discretization", "predicted").With("loop.rate_hz", 100),
            "observer" => Specs.Sea.With("sensors.external_torque", "observer"),

            // At the default tolerance, the series of ḡ's last pass reach the torque. Later passes would wash them out.
            "ur5" => Specs.Reference(name).With("impedance.gravity_tolerance", null),
            _ => Specs.Reference(name),
        };
        Law law = spec.Compile(certify: false).Law!;
        foreach (
            Node constant in law
                .Step.Live.Concat(law.SetPosition.Live)
                .Where(node => node.Operation == Operation.Constant)
        )
        {
            double right = constant.Value;
            typeof(Node).GetProperty(nameof(Node.Value))!.SetValue(constant, 1.01 * right);
            var diagnostics = new DiagnosticBag("");
            var result = new Compilation(diagnostics.Items);
            ControllerCompiler.Finish(result, law, new CompileOptions(Dialect.Dotnet), diagnostics);
            Assert.That(
                (result.Source, diagnostics.Items is [var first, ..] ? first.Rule : null),
                Is.EqualTo(((string?)null, Rule.NotEquivalent)),
                $"constant {right}"
            );
            typeof(Node).GetProperty(nameof(Node.Value))!.SetValue(constant, right);
        }

        Assert.That(Equivalence.Check(law).Holds);
    }
}
