using System.CommandLine;
using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Cli.Commands;

internal sealed class GenerateCommand : SpecCommand
{
    private readonly Option<string> _out;
    private readonly Func<Invocation, Target> _target;

    public GenerateCommand()
        : base("generate", "Write the controller's source and its certificate") => (_out, _target) = (AddOut(), AddTarget());

    protected override ExitCode Run(SpecFile spec, Invocation call)
    {
        Compilation compilation = spec.Compile(new CompileOptions(Dialect.For(_target(call))));
        if (compilation is not { Source: { } source, Certificate: { } certificate })
        {
            throw new BadInputException(compilation.Diagnostics);
        }

        string name = certificate.Design.Spec.Name;
        (string Name, string Text)[] files = [($"{name}.g.cs", source), ($"{name}.certificate.txt", string.Concat(CertificateText.Full(certificate).Select(line => line + "\n")))];
        using var output = new OutputFolder(call.Get(_out)!);
        Array.ForEach(files, file => output.Write(file.Name, file.Text));
        output.Commit();
        JsonObject json = ResultJson.Verdict(true, compilation.Diagnostics);
        json["files"] = ResultJson.List(files, file => output.PathOf(file.Name));
        call.Report(compilation.Diagnostics);
        call.Print(json, files.Select(file => output.PathOf(file.Name)));
        return ExitCode.Passed;
    }
}
