using System.CommandLine;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Cli.Commands;

/// <summary>A command whose first argument is a spec.</summary>
internal abstract class SpecCommand : GuardedCommand
{
    private readonly Argument<string> _spec = new("SPEC") { Description = "The spec, NAME.impedance.toml" };

    protected SpecCommand(string name, string description)
        : base(name, description)
    {
        Add(_spec);
    }

    /// <summary>For the commands that move no hardware, and so also work on a design that fails.</summary>
    protected static Compilation Certified(SpecFile spec, Invocation call, DriveDescriptor? emulatedDrive = null)
    {
        Compilation compilation = spec.Compile(new CompileOptions(Dialect.Dotnet) { EmulatedDrive = emulatedDrive });
        Certificate certificate = compilation.Certificate ?? throw new BadInputException(compilation.Diagnostics);
        call.Report(compilation.Diagnostics);
        if (!certificate.Passes)
        {
            call.Messages.Write(
                "The design fails its certificate. This command goes on, since it moves no hardware.\n"
            );
        }

        return compilation;
    }

    protected sealed override ExitCode Run(Invocation call) => Run(SpecFile.Open(call.Get(_spec)), call);

    protected abstract ExitCode Run(SpecFile spec, Invocation call);

    protected Option<string> AddOut() =>
        With(
            new Option<string>("--out")
            {
                Description = "The folder to write to",
                HelpName = "DIR",
                Required = true,
            }
        );

    /// <summary>A list that <see cref="Invocation.Numbers"/> reads.</summary>
    protected Option<string> AddList(string name, string description) =>
        With(new Option<string>(name) { Description = description, HelpName = "A,B,C" });

    /// <summary>Arduino's library can be written, but no command can run it.</summary>
    protected Func<Invocation, Target> AddTarget(bool runsCode = true)
    {
        Target[] targets = [.. Enum.GetValues<Target>().Where(target => !runsCode || target != Target.Arduino)];
        Option<string> option = With(
            new Option<string>("--target")
            {
                Description = "The code to generate",
                DefaultValueFactory = _ => Target.Dotnet.Keyword(),
            }
        );
        option.AcceptOnlyFromAmong([.. targets.Select(target => target.Keyword())]);
        return call => targets.Single(target => target.Keyword() == call.Get(option));
    }
}
