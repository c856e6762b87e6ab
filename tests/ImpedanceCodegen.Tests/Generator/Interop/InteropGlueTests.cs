using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Generator.Interop;

[Parallelizable(ParallelScope.All)]
public class InteropGlueTests
{
    private const int StateBytes = 0;
    private const int Initialize = 1;
    private const int SetPosition = 2;

    private static readonly double[] Extremes =
    [
        double.NaN,
        double.PositiveInfinity,
        double.NegativeInfinity,
        1e300,
        1e-310,
        -0.0,
    ];

    [TestCase("sea", "float", false)]
    [TestCase("sea", "double", true)]
    [TestCase("pendulum", "float", true)]
    [TestCase("lwr4", "float", true)]
    [TestCase("lwr4", "double", false)]
    [LongAfter(1)]
    public void Each_instance_gives_the_bits_of_its_own_interpreted_twin(string name, string precision, bool busy)
    {
        string spec = busy
            ? InteropFiles.Busy(name, precision)
            : Specs.Reference(name).With("loop.precision", precision).With("certificate.waive", new[] { "stability" });
        using var files = new InteropFiles(spec);
        using var firmware = new StandInFirmware(files);
        Func<ControlLaw> create = firmware.Deploy(files);
        List<double> expected = Exercise([spec.Load(Target.Nano), spec.Load(Target.Nano)]);
        Assert.That(Exercise([create(), create()]).Select(Bits), Is.EqualTo(expected.Select(Bits)));
        Assert.That(expected.Where(double.IsFinite).Distinct().Count(), Is.GreaterThan(150));
        Assert.That(expected, Has.Some.NaN);

        // IEEE 754 leaves the sign of a NaN open.
        static long Bits(double value) => BitConverter.DoubleToInt64Bits(double.IsNaN(value) ? double.NaN : value);
    }

    [Test]
    public void A_speed_and_gains_reach_the_firmware([Values("coupled", "pendulum")] string name)
    {
        string spec = Specs
            .Reference(name)
            .With("impedance.stiffness_range", "[20, 130]")
            .With("impedance.damping_range", "[2, 10]")
            .With("loop.discretization", "predicted")
            .With("limits.energy", 1)
            .With("loop.precision", "float")
            .With("certificate.waive", new[] { "stability", "margins" });
        using var files = new InteropFiles(spec);
        using var firmware = new StandInFirmware(files);
        ControlLaw native = firmware.Deploy(files)();
        List<double> expected = Run(spec.Load(Target.Nano));
        Assert.That(Run(native), Is.EqualTo(expected));

        double[] negative = [.. native.Settings.Stiffness.Select(_ => -1.0)];
        Assert.That(() => native.SetImpedance(negative, negative), Throws.TypeOf<ArgumentOutOfRangeException>());
        Assert.That(() => native.SetPosition([1, .. negative, .. negative]), Throws.ArgumentException);

        List<double> Run(ControlLaw law)
        {
            var random = new RandomSpecs(1);
            int joints = law.Settings.JointCount;
            List<double> results = [];
            for (int round = 0; round < 12; round++)
            {
                OuterCommand command = random.Command(spec.AsFile().Parse());
                law.SetVelocity(round % 3 == 0 ? new double[joints] : command.Velocity.AsArray());
                law.SetImpedance(command.Stiffness.AsArray(), command.Damping.AsArray());
                Reading reading = random.Reading(joints);
                double[] readings = new double[4 + 2 * joints];
                results.AddRange(law.Torque(reading));
                law.Monitor(reading.CopyTo(new JointSignals(joints)), command.Torque.AsArray(), readings);
                results.AddRange(readings);
            }

            return results;
        }
    }

    [Test]
    public void A_loop_runs_and_faults_alike_with_either_law()
    {
        string spec = InteropFiles.Busy("sea", "float");
        using var files = new InteropFiles(spec);
        using var firmware = new StandInFirmware(files);
        List<(double Torque, LoopState State, Fault Fault)>[] runs =
        [
            .. new[] { spec.Load(Target.Nano), firmware.Deploy(files)() }.Select(law =>
            {
                var bench = new Bench(spec.AsFile().Parse(), new Scenario("push", 1, [new Change(0, 0.3, 1)], []));
                var loop = new ControlLoop(law, bench, bench);
                loop.Enable();
                loop.SetPosition([0.02]);
                return Enumerable
                    .Range(0, 1500)
                    .Select(cycle =>
                    {
                        bench.Spoil = cycle < 1400 ? null : signals => signals.LinkPosition[0] = double.NaN;
                        loop.Step();
                        bench.Advance();
                        return (bench.Written[0], loop.State, loop.Fault);
                    })
                    .ToList();
            }),
        ];
        Assert.That(runs[1], Is.EqualTo(runs[0]));
        Assert.That(
            runs[1].Select(cycle => cycle.State).Distinct(),
            Is.EqualTo(new[] { LoopState.Ramping, LoopState.Active, LoopState.Faulted })
        );
        Assert.That(runs[1][^1], Is.EqualTo((0.0, LoopState.Faulted, Fault.NonFiniteInput)));
    }

    [Test]
    public void The_settings_and_the_hardware_are_those_of_the_interpreted_class()
    {
        string spec = DeviceSpecs.On("vesc").With("limits.torque", 9).With("impedance.position", 0.3);
        using var files = new InteropFiles(spec);
        using var firmware = new StandInFirmware(files);
        ControlLaw interpreted = spec.Load(Target.Nano);
        Assert.That(
            Describe(firmware.Deploy(files)()),
            Is.EqualTo(Describe(interpreted))
                .And.Contain(FormattableString.Invariant($"{interpreted.Settings.Fingerprint}"))
                .And.Contain("921600")
        );

        static string Describe(ControlLaw law) =>
            JsonSerializer.Serialize(
                new[] { law.Settings, law.GetType().GetMethod("CreateHardware")!.Invoke(null, null) }
            );
    }

    [TestCase("KneeNative.g.cs")]
    [TestCase("Knee.c")]
    [TestCase("Knee.h")]
    [TestCase("Knee.c", "Knee.h")]
    [LongAfter(1)]
    public void A_file_from_another_design_is_refused(params string[] stale)
    {
        using InteropFiles files = new(Specs.Sea);
        using InteropFiles other = new(Specs.Sea.With("impedance.stiffness", 61));
        Array.ForEach(stale, name => files.Scratch.Write(name, other.Read(name)));
        using var firmware = new StandInFirmware(files);
        Assert.That(
            () => firmware.Deploy(files)(),
            Throws.InvalidOperationException.With.Message.Contain("another design of Knee")
        );
    }

    [Test]
    public void A_wrong_argument_is_refused_and_changes_nothing()
    {
        using var files = new InteropFiles(InteropFiles.Busy("sea", "double"));
        using var firmware = new StandInFirmware(files);
        ulong fingerprint = firmware.Deploy(files)().Settings.Fingerprint;
        var state = new byte[firmware.Call(StateBytes, fingerprint)];
        AssertRefused(StandInError.InvalidOperation, SetPosition, state, new double[1]);
        AssertRefused(StandInError.InvalidOperation, Initialize, state, fingerprint + 1);
        AssertRefused(StandInError.InvalidParameter, Initialize, new byte[state.Length - 1], fingerprint);
        firmware.Call(Initialize, state, fingerprint);
        foreach ((int index, Mono.Cecil.MethodDefinition method) in files.Externs().Index().Skip(SetPosition))
        {
            object?[] good =
            [
                state,
                .. method
                    .Parameters.Skip(1)
                    .Select(parameter => Enumerable.Repeat(0.25, parameter.Name == "readings" ? 5 : 1).ToArray()),
            ];
            AssertRefused(StandInError.InvalidParameter, index, [state[..^1], .. good[1..]]);
            for (int i = 1; i < good.Length; i++)
            {
                int length = ((double[])good[i]!).Length;
                AssertRefused(
                    StandInError.InvalidParameter,
                    index,
                    [.. good[..i], new double[length - 1], .. good[(i + 1)..]]
                );
                AssertRefused(
                    StandInError.InvalidParameter,
                    index,
                    [.. good[..i], new double[length + 1], .. good[(i + 1)..]]
                );
                AssertRefused(StandInError.NullReference, index, [.. good[..i], null, .. good[(i + 1)..]]);
            }

            Assert.That(firmware.Call(index, good), Is.Zero);
        }

        // The constructor's first call, had another class pushed the methods along.
        AssertRefused(StandInError.WrongType, Initialize, fingerprint);
        AssertRefused(StandInError.NotSupported, 255, fingerprint);

        void AssertRefused(StandInError error, int index, params object?[] arguments)
        {
            string before = JsonSerializer.Serialize(arguments);
            Assert.That(
                () => firmware.Call(index, arguments),
                Throws.TypeOf<StandInException>().With.Message.EqualTo(error.ToString())
            );
            Assert.That(JsonSerializer.Serialize(arguments), Is.EqualTo(before));
        }
    }

    [TestCase("-ffast-math", "IEEE arithmetic")]
    [TestCase("-DNANOCLR_EMULATED_FLOATINGPOINT", "IEEE arithmetic")]
    [TestCase("-fsingle-precision-constant", "constants whole")]
    public void A_firmware_whose_arithmetic_would_change_the_torque_does_not_build(string option, string message)
    {
        Repository.Tool("g++");
        using var files = new InteropFiles(Specs.Sea);
        Assert.That(
            () => StandInFirmware.CompileGlue(files, "-c", option),
            Throws.TypeOf<IOException>().With.Message.Contain(message)
        );
    }

    [TestCase("arm-none-eabi-gcc", "float")]
    [TestCase("gcc", "double")]
    [Category("Long")]
    public void The_CMake_modules_options_leave_no_fused_multiply_add(string compiler, string precision)
    {
        using var files = new InteropFiles(
            File.ReadAllText(Repository.PathOf("examples", "lwr4", "lwr4-sampled.impedance.toml"))
                .With("robot.urdf", $"'{Repository.Reference("lwr4.urdf")}'")
                .With("loop.precision", precision)
        );
        string[] host = RuntimeInformation.OSArchitecture == Architecture.X64 ? ["-mfma"] : [];
        string[] processor = compiler == "gcc" ? host : Tool.CortexM4;
        string[] options = Regex
            .Match(files.Read("FindINTEROP-Knee.Interop.cmake"), "COMPILE_OPTIONS \"(.*)\"")
            .Groups[1]
            .Value.Split(';');
        Assert.That(Fused("-O2"), Is.Positive);
        Assert.That(Fused(options), Is.Zero);

        int Fused(params string[] chosen) =>
            Regex.Count(
                new Tool(Repository.Tool(compiler), "").Run(
                    files.Scratch.Folder,
                    [.. processor, .. chosen, "-S", "-o", "-", "Knee.c"]
                ),
                @"\tv?fn?m(a|s|l)"
            );
    }

    /// <summary>
    /// Calls every routine of two laws in turn, with samples that change hands, and at the end with extreme values.
    /// </summary>
    private static List<double> Exercise(ControlLaw[] laws)
    {
        var random = new Random(7);
        int joints = laws[0].Settings.JointCount;
        List<double> results = [];
        JointSignals[] samples = [new(joints), new(joints), new(joints)];
        const int Ordinary = 200;
        const int Inputs = 9;
        for (int round = 0; round < Ordinary + Inputs * Extremes.Length; round++)
        {
            ControlLaw law = laws[round % 2];
            JointSignals s = samples[round / 4 % 3];
            double[] position = new double[joints];
            double[] applied = new double[joints];
            double[] torque = new double[joints];
            double[] readings = [.. Enumerable.Repeat(7.0, 4 + joints)];
            double[][] inputs =
            [
                s.LinkPosition,
                s.MotorPosition,
                s.LinkVelocity,
                s.MotorVelocity,
                s.ExternalTorque,
                s.JointTorque,
                s.ExtraTorque,
                position,
                applied,
            ];
            Array.ForEach(inputs, input =>
                Array.ForEach([.. Enumerable.Range(0, joints)], i => input[i] = 4 * random.NextDouble() - 2)
            );
            if (round >= Ordinary)
            {
                inputs[(round - Ordinary) % Inputs][random.Next(joints)] = Extremes[(round - Ordinary) / Inputs];
            }

            // At rest the torque is gravity's alone, whose last bits a stiff spring would hide.
            bool rests = round < Ordinary && round % 5 == 4;
            if (rests)
            {
                Array.ForEach(inputs[2..], Array.Clear);
                s.LinkPosition.CopyTo(s.MotorPosition, 0);
                s.LinkPosition.CopyTo(position, 0);
            }

            if (rests || round >= Ordinary)
            {
                law.SetPosition(position);
                law.Start(s);
            }

            law.Step(s, torque);
            law.ReportApplied(applied);
            law.Monitor(s, applied, readings);
            results.AddRange([.. torque, .. readings]);
        }

        return results;
    }
}
