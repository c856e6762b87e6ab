using System.ComponentModel;
using System.Diagnostics;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Hil.Native;

/// <summary>An outside program, with what to install if it is not there.</summary>
internal sealed record Tool(string Name, string Package)
{
    public static readonly Tool ArmCompiler = new("arm-none-eabi-gcc", "gcc-arm-none-eabi");
    public static readonly Tool ArmSize = new("arm-none-eabi-size", "gcc-arm-none-eabi");
    public static readonly Tool ArmObjectCopy = new("arm-none-eabi-objcopy", "gcc-arm-none-eabi");
    public static readonly Tool MakePipe = new("mkfifo", "coreutils");
    public static readonly Tool Qemu = new("qemu-system-arm", "qemu-system-arm");

    /// <summary>
    /// Contraction is off so that every target rounds alike. GCC 12's vectoriser would fuse all the same.
    /// </summary>
    public static readonly string[] StrictC =
    [
        "-std=c99",
        "-O2",
        "-ffp-contract=off",
        "-fno-tree-vectorize",
        "-Wall",
        "-Wextra",
        "-Wpedantic",
        "-Wdouble-promotion",
        "-Werror",
    ];

    public static readonly string[] CortexM4 =
    [
        "-mcpu=cortex-m4",
        "-mthumb",
        "-mfloat-abi=hard",
        "-mfpu=fpv4-sp-d16",
        "-ffreestanding",
    ];

    public static Tool HostCompiler =>
        new(Environment.GetEnvironmentVariable("CC") is { Length: > 0 } chosen ? chosen : "cc", "gcc");

    public Process Start(string folder, IEnumerable<string> arguments)
    {
        try
        {
            return Process.Start(
                new ProcessStartInfo(Name, arguments)
                {
                    WorkingDirectory = folder,
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
        }
        catch (Win32Exception)
        {
            throw new BadInputException(
                $"This needs {Name}, which is not on PATH. On Debian or Ubuntu: apt-get install {Package}"
            );
        }
    }

    /// <summary>Runs it to its end, and returns what it printed.</summary>
    public string Run(string folder, params IEnumerable<string> arguments)
    {
        using Process process = Start(folder, arguments);
        Task<string> messages = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new IOException($"{Name} failed:\n{messages.Result}");
    }
}
