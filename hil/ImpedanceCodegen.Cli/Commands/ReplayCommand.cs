using System.CommandLine;
using System.Text.Json;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Cli.Commands;

internal sealed class ReplayCommand : SpecCommand
{
    private const int BlockLength = 1 << 16;

    private readonly Argument<string> _log = new("LOG")
    {
        Description =
            "A CSV or MAT file with columns q1 theta1 dq1 dtheta1 tau_e1 q_d1, "
            + "and optionally tau_a1 tau_u1 dq_d1 stiffness1 damping1",
    };
    private readonly Func<Invocation, Target> _target;
    private readonly Option<string[]> _columns;

    public ReplayCommand()
        : base("replay", "Run the compiled law over the rows of a log, and print its torques before limits")
    {
        Add(_log);
        _target = AddTarget();
        _columns = this.AddColumns();
    }

    protected override ExitCode Run(SpecFile spec, Invocation call)
    {
        if (_target(call) == Target.Stm32f405)
        {
            throw new BadInputException(
                "The stm32f405 firmware reads its own sensors, and takes no rows of a log. "
                    + "Use --target cortex-m4, which runs the same law on the same core."
            );
        }

        Spec parsed = spec.Parse();
        var columns = new ColumnOptions(call.Get(_columns) ?? []) { Needed = LogReplay.Needed(parsed) };
        using var log = new LogReader(call.Get(_log), parsed.Joints, columns);
        var replay = new LogReplay(log, parsed);
        if (parsed.Sensors.JointTorque == JointTorqueSource.Sensor && replay.JointTorque != JointTorqueSource.Sensor)
        {
            call.Messages.WriteLine(
                "The spec has a joint torque sensor and the log has no tau_a, so the spring's torque is used."
            );
        }

        var options = new CompileOptions(Dialect.For(_target(call)), Certify: false, replay.JointTorque);
        using FirmwareProcess? board = _target(call) is Target.C or Target.CortexM4
            ? new FirmwareProcess(spec.CheckedLaw(options), _target(call))
            : null;
        ControlLaw law = board is null ? CompiledController.Build(spec, options).Load() : new FirmwareLaw(board);
        int? firstOverflowLine = null;
        IEnumerable<double[]> torques = TorquesNotingOverflow();
        using (Stream spool = OpenSpool())
        {
            if (call.WantsJson)
            {
                WriteJson(spool, torques);
            }
            else
            {
                WriteCsv(spool, torques, parsed.Joints);
            }

            Print(spool, call.Output);
        }

        if (log.Warning is not null)
        {
            call.Messages.Write(log.Warning + "\n");
        }

        if (firstOverflowLine is not null)
        {
            string place = $"{call.Get(_log)}({firstOverflowLine})";
            call.Messages.Write($"{place}: the torque for this row is not finite. Check the row's units.\n");
            return ExitCode.Failed;
        }

        return ExitCode.Passed;

        IEnumerable<double[]> TorquesNotingOverflow()
        {
            foreach (double[] torque in replay.Torques(law))
            {
                if (firstOverflowLine is null && !torque.All(double.IsFinite))
                {
                    firstOverflowLine = log.Line;
                }

                yield return torque;
            }
        }
    }

    /// <summary>
    /// The result goes through a file, so that a bad row far down a long log prints no half of it. The file has no
    /// name, so nothing can leave it behind.
    /// </summary>
    private static FileStream OpenSpool()
    {
        var spool = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            BlockLength
        );
        File.Delete(spool.Name);
        return spool;
    }

    private static void WriteCsv(Stream spool, IEnumerable<double[]> torques, int joints)
    {
        using var table = new CsvTable(
            new StreamWriter(spool, leaveOpen: true),
            CsvTable.PerJoint(joints, LogColumns.Torque)
        );
        foreach (double[] torque in torques)
        {
            table.Add(torque);
        }
    }

    private static void WriteJson(Stream spool, IEnumerable<double[]> torques)
    {
        using (var json = new Utf8JsonWriter(spool, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            json.WriteStartArray("tau");
            foreach (double[] torque in torques)
            {
                ResultJson.List(torque, value => ResultJson.Number(value))!.WriteTo(json);
                if (json.BytesPending > BlockLength)
                {
                    json.Flush();
                }
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        spool.WriteByte((byte)'\n');
    }

    private static void Print(Stream spool, TextWriter output)
    {
        spool.Position = 0;
        using var reader = new StreamReader(spool, leaveOpen: true);
        var block = new char[BlockLength];
        int count = reader.Read(block);
        while (count > 0)
        {
            output.Write(block, 0, count);
            count = reader.Read(block);
        }
    }
}
