using System.Reflection;
using System.Runtime.InteropServices;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;
using Mono.Cecil;

namespace ImpedanceCodegen.Tests.Generator.Interop;

/// <summary>The generated glue and C, linked to a stand-in for the interpreter and loaded into this process.</summary>
internal sealed unsafe class StandInFirmware : IDisposable
{
    public static readonly string StandIn = Repository.PathOf(
        "tests",
        "ImpedanceCodegen.Tests",
        "Generator",
        "Interop",
        "StandIn"
    );

    private readonly nint _library;

    public StandInFirmware(InteropFiles files)
    {
        new Tool(Repository.Tool("gcc"), "").Run(files.Scratch.Folder, [.. Tool.StrictC, "-fPIC", "-c", "Knee.c"]);
        CompileGlue(
            files,
            "-fPIC",
            "-shared",
            "-DASSEMBLY=g_CLR_AssemblyNative_Knee_Interop",
            Path.Combine(StandIn, "interpreter.cpp"),
            "Knee.o",
            "-o",
            "firmware.so"
        );
        _library = NativeLibrary.Load(files.Scratch.PathOf("firmware.so"));
    }

    public static void CompileGlue(InteropFiles files, params string[] options) =>
        new Tool(Repository.Tool("g++"), "").Run(
            files.Scratch.Folder,
            [
                "-std=c++11",
                "-O2",
                "-fno-exceptions",
                "-Wall",
                "-Wextra",
                "-Wpedantic",
                "-Wshadow",
                "-Wundef",
                "-Werror",
                "-I",
                StandIn,
                "Knee.Interop.cpp",
                .. options,
            ]
        );

    /// <summary>
    /// The generated law, with each extern method sent to this firmware by its place in the extern assembly.
    /// </summary>
    public Func<ControlLaw> Deploy(InteropFiles application)
    {
        MethodDefinition[] externs = application.Externs();
        TypeDefinition owner = externs[0].DeclaringType;
        Assembly assembly = Assembly.Load(
            CompiledController.FromSource(application.Read("KneeNative.g.cs") + Forwarders(externs)).Image
        );
        assembly.GetType(owner.FullName)!.GetField("Call")!.SetValue(null, new Func<int, object?[], int>(Call));
        ConstructorInfo constructor = assembly.GetType(owner.Namespace + ".KneeNative")!.GetConstructor([])!;
        return () => (ControlLaw)constructor.Invoke(BindingFlags.DoNotWrapExceptions, null, [], null);
    }

    /// <summary>
    /// The extern methods' class, in which each passes its place and arguments to the static field Call.
    /// </summary>
    public static string Forwarders(MethodDefinition[] externs)
    {
        TypeDefinition owner = externs[0].DeclaringType;
        return $$"""
            namespace {{owner.Namespace}}
            {
                public static class {{owner.Name}}
                {
                    public static System.Func<int, object[], int> Call;
                    {{string.Concat(externs.Select(Forwarder))}}
                }
            }
            """;

        static string Forwarder(MethodDefinition method, int index)
        {
            string result = method.ReturnType.FullName.Replace("System.Void", "void");
            string parameters = string.Join(
                ", ",
                method.Parameters.Select(p => $"{p.ParameterType.FullName} {p.Name}")
            );
            string arguments = string.Join(", ", method.Parameters.Select(p => p.Name));
            string call = $"Call({index}, new object[] {{ {arguments} }})";
            return $"public static {result} {method.Name}({parameters}) => {call};";
        }
    }

    /// <summary>Null stands for a missing array of doubles.</summary>
    public int Call(int index, params object?[] arguments) => CallLibrary(_library, index, arguments);

    /// <summary>Calls a native method in a library that holds StandIn/interpreter.cpp.</summary>
    public static int CallLibrary(nint library, int index, object?[] arguments)
    {
        GCHandle[] pins = [.. arguments.Select(argument => GCHandle.Alloc(argument, GCHandleType.Pinned))];
        Argument[] frame = [.. arguments.Zip(pins, (argument, pin) => argument switch
                {
                    ulong number => new Argument(number, 0, 0),
                    int number => new Argument((ulong)number, 0, 0),
                    _ => new Argument(
                        (ulong)pin.AddrOfPinnedObject(),
                        (argument as Array)?.Length ?? 0,
                        argument is byte[] ? 1 : sizeof(double)
                    ),
                })];
        int result;
        fixed (Argument* first = frame)
        {
            result = ((delegate* unmanaged<int, Argument*, int>)NativeLibrary.GetExport(library, "call"))(index, first);
        }

        Array.ForEach(pins, pin => pin.Free());
        return result >= 0 ? result : throw new StandInException((StandInError)result);
    }

    public void Dispose() => NativeLibrary.Free(_library);

    private readonly record struct Argument(ulong Value, int Count, int ElementBytes);
}

/// <summary>As in StandIn/nanoCLR_Interop.h.</summary>
internal enum StandInError
{
    NullReference = -1,
    WrongType = -2,
    InvalidParameter = -3,
    InvalidOperation = -4,
    NotSupported = -5,
}

internal sealed class StandInException(StandInError error) : Exception(error.ToString());
