using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using ImpedanceCodegen.Hil.Live;

namespace ImpedanceCodegen.Tests.Hil.Live;

public class TelemetryTests
{
    [Test]
    public void The_output_is_ready_then_the_logs_rows_then_the_result()
    {
        using var run = new ClientRun();
        run.Send(10, """{"position": 0.1}""");
        Impedance ended = run.RunVirtual(0.1, "--enable", "--telemetry-hz", "200").Expect(0);
        Assert.That(ended.Output, Is.Empty);
        Assert.That((string)run.Output.Objects[0]["event"]!, Is.EqualTo("ready"));
        Assert.That(run.Output.Objects[0]["stiffness_range"]!.ToJsonString(), Is.EqualTo("[[15,200]]"));
        Assert.That((string)run.Output.Objects[^1]["verdict"]!, Is.EqualTo("pass"));
        JsonObject[] samples = run.Output.Samples;
        Assert.That(samples[0].Select(field => field.Key), Is.EqualTo(run.Host.Log.Keys));
        foreach (KeyValuePair<string, double[]> column in run.Host.Log)
        {
            IEnumerable<double> everyFifth = column.Value.Where((_, row) => row % 5 == 0);
            Assert.That(samples.Select(sample => (double)sample[column.Key]!), Is.EqualTo(everyFifth), column.Key);
        }
    }

    [Test]
    public void A_run_that_cannot_start_prints_its_result_on_one_line()
    {
        Impedance run = Impedance.Run("run", "absent.impedance.toml", "--virtual", "--telemetry", "-").Expect(2);
        Assert.That(run.Output.TrimEnd(), Does.Not.Contain("\n"));
        Assert.That((string)run.Json["event"]!, Is.EqualTo("result"));
        Assert.That((string)run.Json["error"]!, Does.Contain("absent.impedance.toml"));
    }

    [Test]
    public void The_cycles_go_on_while_the_reader_stalls_and_what_it_missed_is_counted()
    {
        using var run = new ClientRun();
        run.Output.Stall();
        run.Host.Events[1501] = run.Output.Resume;
        run.RunVirtual(1.5).Expect(0);
        Assert.That(run.Host.Log["t"], Has.Length.EqualTo(1501));
        Assert.That(run.Output.Samples, Has.Length.EqualTo(1000));
        Assert.That(run.Output.Events("dropped").Sum(json => (int)json["samples"]!), Is.EqualTo(501));
        Assert.That((int)run.Result["dropped_samples"]!, Is.EqualTo(501));
    }

    [Test]
    public void Each_datagram_is_one_flat_object_of_numbers_with_its_time()
    {
        using var plot = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        using var run = new ClientRun();
        run.Send(10, "bad");
        string address = $"udp://{plot.Client.LocalEndPoint}";
        run.RunVirtual(0.1, "--telemetry", address, "--telemetry-hz", "100").Expect(0);
        List<string> datagrams = [];
        IPEndPoint? sender = null;
        plot.Client.ReceiveTimeout = 60_000;
        while (datagrams.Count < 11 || plot.Available > 0)
        {
            datagrams.Add(Encoding.UTF8.GetString(plot.Receive(ref sender)).TrimEnd());
        }

        Assert.That(datagrams, Is.EqualTo(run.Output.Samples.Select(sample => sample.ToJsonString())));
    }

    [Test]
    public void A_sample_is_valid_json_whatever_it_holds_and_allocates_nothing()
    {
        var json = new SampleJson(["t", "a", "b", "c"]);
        double[] row = [-0.0, double.NaN, double.NegativeInfinity, -2.2250738585072014e-308];
        string text = Encoding.UTF8.GetString(json.Print(row));
        Allocations allocated = Allocations.FromNow();
        json.Print(row);
        Assert.That(allocated.Bytes, Is.Zero);
        Assert.That(text, Is.EqualTo("""{"t":0,"a":null,"b":null,"c":-2.2250738585072014E-308}""" + "\n"));
    }
}
