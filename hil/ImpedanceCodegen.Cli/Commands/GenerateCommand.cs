using System.CommandLine;
using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Printing.Interop;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Embedding;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Stm32;

namespace ImpedanceCodegen.Cli.Commands;

internal sealed class GenerateCommand : SpecCommand
{
    private readonly Option<string> _out;
    private readonly Func<Invocation, Target> _target;
    private readonly Option<bool> _interop = new("--interop")
    {
        Description = "With --target c, also write what lets nanoFramework call the C",
    };
    private readonly Option<bool> _nativeCycle = new("--native-cycle")
    {
        Description = "With --target nano, write the whole cycle as a native task that the application commands",
    };
    private readonly Option<bool> _plain = new("--plain")
    {
        Description = "Write C# 9 with no intrinsics, for netstandard2.0, .NET before 9 and Unity",
    };
    private readonly Stm32Generation _stm32;

    public GenerateCommand()
        : base("generate", "Write the controller's source and its certificate")
    {
        _out = AddOut();
        _target = AddTarget(runsCode: false);
        Add(_nativeCycle);
        Add(_interop);
        Add(_plain);
        _stm32 = new Stm32Generation(this);
    }

    protected override ExitCode Run(SpecFile spec, Invocation call)
    {
        bool interop = call.Get(_interop);
        if (interop && _target(call) != Target.C)
        {
            throw new BadInputException("--interop binds nanoFramework to the C target, so it needs --target c.");
        }

        bool isNativeCycle = call.Get(_nativeCycle);
        if (isNativeCycle && _target(call) != Target.Nano)
        {
            throw new BadInputException("--native-cycle is for nanoFramework's firmware, so it needs --target nano.");
        }

        bool isPlain = call.Get(_plain);
        if (isPlain && _target(call) != Target.Dotnet)
        {
            throw new BadInputException("--plain is a form of the C# for .NET, so it goes with no other --target.");
        }

        _stm32.RequireConsistentOptions(call, _target(call));
        Dialect dialect = isPlain ? Dialect.OlderDotnet : Dialect.For(_target(call));
        Compilation compilation = spec.Compile(new CompileOptions(dialect));
        if (compilation is not { Source: { } source, Certificate: { } certificate })
        {
            throw new BadInputException(compilation.Diagnostics);
        }

        if (interop && Identifiers.ProblemWithInterop(certificate.Design.Spec) is { } problem)
        {
            throw new BadInputException($"With --interop, {problem}.");
        }

        string name = certificate.Design.Spec.Name;
        using CFirmware? firmware =
            _target(call) == Target.CortexM4 ? new CFirmware(compilation.Law!, Target.CortexM4, certificate) : null;
        using Stm32Firmware? board = _target(call) == Target.Stm32f405 ? _stm32.Build(spec, compilation, call) : null;
        List<(string Name, string Text)> texts = [];
        if (board is not null)
        {
            texts.AddRange(board.Sources);
        }
        else if (firmware is not null)
        {
            texts.AddRange(firmware.Sources);
        }
        else if (_target(call) == Target.C)
        {
            texts.AddRange(NativeSources.Controller(compilation.Law!, certificate));
        }
        else if (_target(call) == Target.Arduino)
        {
            texts.AddRange(ArduinoLibrary.Print(compilation.Law!, certificate));
        }
        else if (isNativeCycle)
        {
            texts.AddRange(NativeTask.Print(compilation.Law!, certificate));
        }
        else
        {
            texts.Add(($"{name}.g.cs", source));
        }

        if (interop)
        {
            texts.AddRange(InteropPrinter.Print(compilation.Law!, certificate));
        }

        string certificateText = string.Concat(CertificateText.Full(certificate).Select(line => line + "\n"));
        texts.Add(($"{name}.certificate.txt", certificateText));
        using var output = new OutputFolder(call.Get(_out)!);
        texts.ForEach(file => output.Write(file.Name, file.Text));
        if (firmware is not null)
        {
            output.Copy(CFirmware.ImageName, firmware.Image);
        }

        board?.CopyImagesTo(output);
        output.Commit();
        JsonObject json = ResultJson.Verdict(true, compilation.Diagnostics);
        json["files"] = ResultJson.List(output.Paths, path => path);
        call.Report(compilation.Diagnostics);
        call.Print(json, output.Paths);
        return ExitCode.Passed;
    }
}
