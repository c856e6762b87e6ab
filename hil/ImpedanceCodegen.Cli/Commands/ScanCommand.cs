using System.CommandLine;
using System.Text.Json.Nodes;
using ImpedanceCodegen.Cli.Live;

namespace ImpedanceCodegen.Cli.Commands;

internal sealed class ScanCommand : Command
{
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object" };

    public ScanCommand()
        : base("scan", "List the serial ports, without opening any")
    {
        Add(_json);
        SetAction(parsed => (int)ListPorts(new Invocation(parsed, parsed.GetValue(_json))));
    }

    private static ExitCode ListPorts(Invocation call)
    {
        IReadOnlyList<PortInfo> ports = PortInfo.List();
        var json = new JsonObject
        {
            ["ports"] = ResultJson.List(ports, port => new JsonObject { ["name"] = port.Name, ["stable_name"] = port.StableName, ["latency_ms"] = port.LatencyMilliseconds }),
        };
        call.Print(json, Invocation.Align([.. ports.Select(port => new[] { port.Name, port.StableName ?? "", port.Advice })]));
        call.Messages.Write(ports.Count > 0 ? "" : "There is no serial port. Check the cable, the power and the adapter's driver.\n");
        return ExitCode.Passed;
    }
}
