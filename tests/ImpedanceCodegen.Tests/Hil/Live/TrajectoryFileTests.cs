using ImpedanceCodegen.Hil.Live;

namespace ImpedanceCodegen.Tests.Hil.Live;

public class TrajectoryFileTests
{
    private const double Amplitude = 0.25;
    private const double Omega = 2 * Math.PI;

    private static readonly string Joint = ClientRun.Joint.With("supervisor.set_position_speed", null);

    [Test]
    public void A_trajectory_that_outruns_the_slew_is_reported_before_and_after_the_run()
    {
        using var host = new LockStepHost();
        Impedance run = Follow(host, Joint, Table("q_d1", t => [Position(t)]));
        Assert.That(run.Messages, Does.Contain("up to 1.57 rad/s").And.Contain("set_position_speed"));
        Assert.That((string)run.Json["warnings"]![0]!, Does.Contain("distorted").And.Contain("set_position_speed"));
    }

    [Test]
    public void The_speed_that_the_warning_names_cures_it()
    {
        using var host = new LockStepHost();
        Impedance run = Follow(
            host,
            Joint.With("supervisor.set_position_speed", 1.57),
            Table("q_d1", t => [Position(t)])
        );
        Assert.That(host.Log["q_d1"].Max(), Is.EqualTo(2 * Amplitude));
        Assert.That(run.Messages, Does.Not.Contain("Warning"));
        Assert.That(run.Json["warnings"]!.AsArray(), Is.Empty);
    }

    [Test]
    public void Steps_that_have_time_to_finish_are_no_distortion()
    {
        using var host = new LockStepHost();
        Impedance run = Follow(host, Joint, "t,q_d1\n0.1,0.2\n0.2,0.2\n0.6,0\n");
        Assert.That(run.Messages, Does.Not.Contain("Warning"));
        Assert.That(run.Json["warnings"]!.AsArray(), Is.Empty);
    }

    [Test]
    public void With_its_speeds_a_trajectory_is_followed_as_it_stands_and_ends_at_rest()
    {
        using var host = new LockStepHost();
        string table = Table("q_d1,dq_d1,tau_u1,stiffness1,damping1", t => [Position(t), Speed(t), t, 30 + 10 * t, 5]);
        Impedance run = Follow(host, Joint, table);
        Dictionary<string, double[]> log = host.Log;
        double[] times = log["t"][..750];

        // Between the rows, straight lines are off by an eighth of the curvature times the square of their spacing.
        Assert.That(log["q_d1"][..750], Is.EqualTo(times.Select(Position)).Within(1.3e-4));
        Assert.That(log["dq_d1"][..750], Is.EqualTo(times.Select(Speed)).Within(8e-4));
        string[] commands = ["q_d1", "dq_d1", "tau_u1", "stiffness1", "damping1"];
        Assert.That(commands.Select(name => log[name][^1]), Is.EqualTo(new[] { Position(0.75), 0, 0.75, 37.5, 5 }));
        Assert.That(run.Json["warnings"]!.AsArray(), Is.Empty);
    }

    [TestCase("supervisor.set_acceleration", 2, 1, "set_acceleration")]
    [TestCase("supervisor.set_acceleration", 200, 0.1, "do not explain")]
    public void Speeds_that_are_not_followed_name_their_cause(string key, double value, double share, string cause)
    {
        using var host = new LockStepHost();
        Impedance run = Follow(host, Joint.With(key, value), Table("q_d1,dq_d1", t => [Position(t), share * Speed(t)]));
        Assert.That((string)run.Json["warnings"]![0]!, Does.Contain(cause));
    }

    [Test]
    public void Gains_that_outrun_their_slew_are_reported()
    {
        using var host = new LockStepHost();
        Impedance run = Follow(host, Joint, "t,q_d1,stiffness1\n0.1,0,200\n0.11,0,20\n");
        Assert.That((string)run.Json["warnings"]![0]!, Does.Contain("stiffness").And.Contain("gain_slew_s"));
    }

    [Test]
    public void A_key_that_takes_over_ends_the_files_torque_and_speed()
    {
        using var host = new LockStepHost { HasKeyboard = true, Keys = { [300] = Key.Back } };
        Follow(host, Joint, Table("q_d1,dq_d1,tau_u1", t => [Position(t), Speed(t), 1]));
        Assert.That(host.Log["tau_u1"][299..301], Is.EqualTo(new[] { 1.0, 0 }));
        Assert.That(host.Log["dq_d1"][320..], Is.All.Zero);
    }

    [TestCase("dq_d1", "speed in [limits]")]
    [TestCase("tau_u1", "torque in [limits]")]
    [TestCase("stiffness1", "stiffness_range")]
    [TestCase("damping1", "damping_range")]
    public void A_value_beyond_its_range_refuses_the_file(string column, string range)
    {
        using var files = new Scratch();
        string path = files.Write("positions.csv", $"t,q_d1,{column}\n0,0,500\n");
        Assert.That(
            () => new PositionScript(path, Joint.AsFile().Parse()),
            Throws.Exception.Message.Contains($"(2): {column} is 500, which is outside {range}")
        );
    }

    private static double Position(double seconds) => Amplitude * (1 - Math.Cos(Omega * seconds));

    private static double Speed(double seconds) => Amplitude * Omega * Math.Sin(Omega * seconds);

    /// <summary>Three quarters of a second, at 100 rows a second.</summary>
    private static string Table(string columns, Func<double, double[]> values)
    {
        IEnumerable<string> rows = Enumerable
            .Range(0, 76)
            .Select(row => row / 100.0)
            .Select(time => values(time).Prepend(time).Select(value => FormattableString.Invariant($"{value:R}")))
            .Select(cells => string.Join(',', cells));
        return $"t,{columns}\n{string.Join('\n', rows)}\n";
    }

    private static Impedance Follow(LockStepHost host, string spec, string table) =>
        host.Run(spec, "--virtual", "--enable", "--duration", "0.9", "--positions", host.Files.Write("path.csv", table))
            .Expect(0);
}
