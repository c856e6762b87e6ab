using System.CommandLine;
using System.Text.Json.Nodes;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Cli.Commands;

/// <summary>A command whose first argument is a spec. It turns every failure into a message and an exit code.</summary>
internal abstract class SpecCommand : Command
{
    private readonly Argument<string> _spec = new("SPEC") { Description = "The spec, NAME.impedance.toml" };
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object" };

    protected SpecCommand(string name, string description)
        : base(name, description)
    {
        Add(_spec);
        Add(_json);
        SetAction(parsed => (int)Guard(new Invocation(parsed, parsed.GetValue(_json))));
    }

    protected static ExitCode ExitFor(IEnumerable<SpecDiagnostic> diagnostics) =>
        diagnostics.Any(diagnostic => diagnostic.Rule.Kind == RuleKind.BadInput) ? ExitCode.BadInput
        : diagnostics.Any(diagnostic => diagnostic.Rule.IsError) ? ExitCode.Failed
        : ExitCode.Passed;

    /// <summary>For the commands that move no hardware, and so also work on a design that fails.</summary>
    protected static (Certificate Certificate, IReadOnlyList<SpecDiagnostic> Diagnostics) Certify(SpecFile spec, Invocation call)
    {
        Compilation compilation = spec.Compile(new CompileOptions(Dialect.Dotnet));
        Certificate certificate = compilation.Certificate ?? throw new BadInputException(compilation.Diagnostics);
        call.Report(compilation.Diagnostics);
        call.Messages.Write(certificate.Passes ? "" : "The design fails its certificate. This command goes on, since it moves no hardware.\n");
        return (certificate, compilation.Diagnostics);
    }

    protected abstract ExitCode Run(SpecFile spec, Invocation call);

    protected Option<string> AddOut() => With(new Option<string>("--out") { Description = "The folder to write to", HelpName = "DIR", Required = true });

    /// <summary>A list that <see cref="Invocation.Numbers"/> reads.</summary>
    protected Option<string> AddList(string name, string description) => With(new Option<string>(name) { Description = description, HelpName = "A,B,C" });

    protected Func<Invocation, Target> AddTarget()
    {
        Target[] targets = Enum.GetValues<Target>();
        Option<string> option = With(new Option<string>("--target") { Description = "The code to generate", DefaultValueFactory = _ => Target.Dotnet.Keyword() });
        option.AcceptOnlyFromAmong([.. targets.Select(target => target.Keyword())]);
        return call => targets.Single(target => target.Keyword() == call.Get(option));
    }

    protected Option<T> With<T>(Option<T> option)
    {
        Add(option);
        return option;
    }

    private ExitCode Guard(Invocation call)
    {
        try
        {
            return Run(SpecFile.Open(call.Get(_spec)), call);
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            IReadOnlyList<SpecDiagnostic> diagnostics = (error as BadInputException)?.Diagnostics ?? [];
            JsonObject json = ResultJson.Verdict(false, diagnostics);
            json["error"] = error.Message;
            call.Print(json, []);
            call.Messages.WriteLine(error.Message);
            return diagnostics.Count > 0 ? ExitFor(diagnostics) : error is LinkException ? ExitCode.Failed : ExitCode.BadInput;
        }
    }
}
