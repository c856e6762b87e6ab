using System.Globalization;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Hil.Tuning;

/// <summary>The generated C of a one-joint spec named T, on the simulator in stock_joint.c.</summary>
internal sealed class StockJoint : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Spec _spec;

    public StockJoint(string spec)
    {
        Repository.Tool("cc");
        Compilation compiled = new SpecFile("T.impedance.toml", spec).Compile(
            new CompileOptions(Dialect.Dotnet, Certify: false)
        );
        _spec = compiled.Spec!;
        Array.ForEach(NativeSources.Controller(compiled.Law!, null), file => _scratch.Write(file.Name, file.Text));
        string simulator = Repository.PathOf("tests", "ImpedanceCodegen.Tests", "Hil", "Tuning", "stock_joint.c");
        Tool.HostCompiler.Run(_scratch.Folder, [.. Tool.StrictC, "-I.", "T.c", simulator, "-lm", "-o", "joint"]);
    }

    private double Limit => _spec.Limits.Torque[0];

    /// <summary>Pushes with 30% of the limit, and lets go. The motor's friction is a share of the limit.</summary>
    public PushResult Push(double friction)
    {
        double[] row = Run(friction, "push", []).Single();
        return new PushResult((Fault)row[0], row[1] / Limit, row[2] / row[3]);
    }

    public SineResult[] Sines(double friction, double[] frequencies) =>
        [.. Run(friction, "sine", frequencies).Select(row => new SineResult((Fault)row[0], row[2]))];

    public void Dispose() => _scratch.Dispose();

    private static string Word(double number) => number.ToString(CultureInfo.InvariantCulture);

    private static double[] Numbers(string line) =>
        [.. line.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];

    private IEnumerable<double[]> Run(double friction, string test, double[] frequencies)
    {
        RobotSpec robot = _spec.Robot;
        double[] mechanism =
        [
            robot.LinkInertia![0, 0],
            robot.MotorInertia[0, 0],
            robot.Stiffness[0, 0],
            robot.Damping[0, 0],
            Limit,
            friction * Limit,
        ];
        var program = new Tool(_scratch.PathOf("joint"), "gcc");
        string output = program.Run(_scratch.Folder, [.. mechanism.Select(Word), test, .. frequencies.Select(Word)]);
        return output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(Numbers);
    }
}

/// <summary>
/// What is left 3 s after a push begins or ends, as RMS shares of the limit and of the link's travel.
/// </summary>
internal sealed record PushResult(Fault Fault, double TorqueRipple, double LinkRipple)
{
    public bool Oscillates => !(TorqueRipple < 0.03 && LinkRipple < 0.03);
}

internal sealed record SineResult(Fault Fault, double Admittance);
