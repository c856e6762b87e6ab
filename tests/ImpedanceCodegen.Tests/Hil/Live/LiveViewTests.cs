using System.Text;
using ImpedanceCodegen.Cli.Live;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Live;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Hil.Live;

[Parallelizable(ParallelScope.All)]
public class LiveViewTests
{
    [Test]
    public void The_view_has_units_the_springs_torque_the_gains_and_a_command_that_is_cut()
    {
        Snapshot sample = Sample();
        sample.CommandLimiting = CommandLimiting.StiffnessRange;
        string[] lines = Frame(Specs.Sea, sample);
        Assert.That(lines[0], Does.EndWith("stiffness cut to its range"));

        // The spring's torque is 400 × 0.02 + 0.3 × (3 − 1).
        string[] table =
        [
            "joint     set    link  speed deflection spring  motor   push stiffness   damping",
            "          rad     rad  rad/s        rad    N·m    N·m    N·m   N·m/rad N·m·s/rad",
            "    1  0.2500  0.1000  1.000     0.0200  8.600 -176.0 -2.000  123.0000    4.5000",
        ];
        Assert.That(lines[1..4], Is.EqualTo(table));
    }

    [Test]
    public void A_law_that_reads_a_joint_sensor_shows_that_reading() =>
        Assert.That(Frame(Specs.Sea.With("sensors.joint_torque", "sensor"), Sample())[3], Does.Contain(" 7.000 "));

    [Test]
    public void The_view_erases_as_many_lines_as_it_drew([Values("sea", "coupled")] string name)
    {
        Spec spec = Specs.Reference(name).Compile(certify: false).Spec!;
        var view = new LiveView(spec, "keys", showsGains: false);
        int drawn = view.Frame(new Snapshot(spec.Joints), 0).Count(letter => letter == '\n');
        Assert.That(view.Erase(), Does.Contain($"\e[{drawn}A"));
    }

    [Test]
    public void The_figures_are_drawn_without_allocating([Values(0.5, 1e300, double.NaN)] double position)
    {
        var table = new LiveTable(Specs.Sea.Compile(certify: false).Spec!, showsGains: true);
        Snapshot sample = Sample();
        sample.LinkPosition[0] = position;
        var text = new StringBuilder(capacity: 1000);
        table.AppendTo(text, sample, 0);
        Allocations allocated = Allocations.FromNow();
        table.AppendTo(text, sample, 0);
        long bytes = allocated.Bytes;
        Assert.That(bytes, Is.Zero);
    }

    [Test]
    public void Every_limit_is_put_into_words()
    {
        string[] words = [.. LimitWords.Of(~Limiting.None), .. LimitWords.Of(~CommandLimiting.None)];
        int flags = Enum.GetValues<Limiting>().Length + Enum.GetValues<CommandLimiting>().Length - 2;
        Assert.That(words, Has.Length.EqualTo(flags).And.Unique.And.All.Contain(" "));
    }

    private static Snapshot Sample()
    {
        var sample = new Snapshot(1);
        sample.SetPosition[0] = 0.25;
        sample.LinkPosition[0] = 0.1;
        sample.MotorPosition[0] = 0.12;
        sample.LinkVelocity[0] = 1;
        sample.MotorVelocity[0] = 3;
        sample.JointTorque[0] = 7;
        sample.Torque[0] = -176;
        sample.ExternalTorque[0] = -2;
        sample.SetCommands([0], [0], [123], [4.5]);
        return sample;
    }

    private static string[] Frame(string spec, Snapshot sample) =>
        new LiveView(spec.Compile(certify: false).Spec!, "", showsGains: true).Frame(sample, 0).Split('\n');
}
