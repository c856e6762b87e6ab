using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Cli.Commands;

internal sealed class CheckCommand()
    : SpecCommand("check", "Say whether a spec is stable and how it will feel, and print its certificate")
{
    protected override ExitCode Run(SpecFile spec, Invocation call)
    {
        Compilation compilation = spec.Compile(new CompileOptions(Dialect.Dotnet));
        call.Print(
            ResultJson.Check(compilation.Certificate, compilation.Diagnostics),
            compilation.Certificate is { } certificate
                ? CertificateText.Full(certificate)
                : VerdictText.OfRefusal(compilation.Diagnostics)
        );
        call.Report(compilation.Diagnostics);
        return ExitFor(compilation.Diagnostics);
    }
}
