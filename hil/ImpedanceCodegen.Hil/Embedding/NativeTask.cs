using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Printing.Interop;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Embedding;

/// <summary>
/// A board's cycle as a task of nanoFramework's firmware, and the C# by which an application commands it.
/// </summary>
internal static class NativeTask
{
    private const string Folder = "nano-task";
    private const string Platform = ".NET nanoFramework, with the whole cycle in the firmware";

    private static readonly string[] Headers = ["platform.h", "ring.h", "esp32.h", "chibios.h"];

    private static readonly (NativeType Type, string Name)[] SomeBytes =
    [
        (NativeType.Bytes, "bytes"),
        (NativeType.Int, "offset"),
        (NativeType.Int, "count"),
    ];

    private static readonly NativeMethod[] Methods =
    [
        new(
            NativeType.Int,
            "Start",
            "Starts the task unless it is running. Returns 0, or why it cannot run.",
            [(NativeType.Ulong, "fingerprint")]
        ),
        new(NativeType.Int, "Send", "Queues all the bytes for the task, or none. Returns how many.", SomeBytes),
        new(NativeType.Int, "Receive", "Takes what the task has sent, without waiting. Returns how many.", SomeBytes),
        new(NativeType.Long, "Milliseconds", "The interpreter's clock.", []),
    ];

    public static IEnumerable<(string Name, string Text)> Print(Law law, Certificate? certificate)
    {
        var cycle = new CppCycle(law, certificate);
        Spec spec = cycle.Spec;
        var assembly = new ExternAssembly
        {
            Name = spec.Name + ".Cycle",
            Namespace = spec.Namespace,
            ClassName = spec.Name + "CycleInterop",
            Platform = Platform,
            Summary = $"The firmware's side of {spec.Name}Cycle. Use that class.",
            Methods = Methods,
        };
        string module = cycle.Named(CppCycle.Template(Folder, "module.cmake"));
        return
        [
            (spec.Name + "Cycle.g.cs", Application(cycle)),
            (assembly.Name + ".g.cs", assembly.Print()),
            ($"FindINTEROP-{assembly.Name}.cmake", CppCycle.WithBanner("#", module)),
            .. cycle.Files,
            cycle.Source(Folder, "task.cpp", assembly.FillTable),
            .. Headers.Select(header => cycle.Source(Folder, header)),
            Example(cycle, "esp32", Esp32, "Esp32Platform platform;"),
            Example(cycle, "chibios", Stm32, "ChibiosPlatform platform(GPTD7);  // needs STM32_GPT_USE_TIM7"),
        ];
    }

    private static ExampleWiring Esp32 { get; } =
        new("an ESP32")
        {
            Declarations = new()
            {
                [WireKind.Can] = ["Esp32Can {0}(GPIO_NUM_21, GPIO_NUM_22);  // TX, RX"],
                [WireKind.Spi] = ["Esp32SpiEncoder {0}(SPI3_HOST, 18, 23, 19, 5);  // SCK, MOSI, MISO, select"],
                [WireKind.Uart] =
                [
                    "Esp32Uart {0}(UART_NUM_1, 17, 16);  // TX, RX. A module with PSRAM needs other pins",
                    "Esp32Uart {0}(UART_NUM_2, 27, 26);  // TX, RX",
                ],
            },
        };

    private static ExampleWiring Stm32 { get; } =
        new("an STM32F4 or F7")
        {
            Declarations = new()
            {
                [WireKind.Can] =
                [
                    "ChibiosCan {0}(CAND1, {PAL_LINE(GPIOB, 9), 9}, {PAL_LINE(GPIOB, 8), 9});  // TX, RX",
                ],
                [WireKind.Spi] =
                [
                    """
                        ChibiosSpiEncoder {0}(SPID2, STM32_PCLK1, {
                            {PAL_LINE(GPIOB, 13), 5},  // SCK
                            {PAL_LINE(GPIOB, 15), 5},  // MOSI
                            {PAL_LINE(GPIOB, 14), 5},  // MISO
                            PAL_LINE(GPIOB, 12),       // select
                        });
                        """,
                ],
                [WireKind.Uart] =
                [
                    "ChibiosUart {0}(SD6, {PAL_LINE(GPIOC, 6), 8}, {PAL_LINE(GPIOC, 7), 8});  // TX, RX",
                    "ChibiosUart {0}(SD5, {PAL_LINE(GPIOC, 12), 8}, {PAL_LINE(GPIOD, 2), 8});  // TX, RX",
                ],
            },
        };

    private static string Application(CppCycle cycle)
    {
        var code = new CodeWriter();
        LawClassParts.PrintBanner(code, Platform, ["Add this file to your application."]);
        return code + "\n" + cycle.Named(CppCycle.Template(Folder, "Cycle.cs.in"));
    }

    private static (string Name, string Text) Example(
        CppCycle cycle,
        string system,
        ExampleWiring wiring,
        string platform
    )
    {
        string template = CppCycle
            .Template(Folder, "wiring.cpp")
            .Replace("@SYSTEM@", system)
            .Replace("@PLATFORM@", platform);
        IReadOnlyList<WiredDevice> devices = cycle.Devices;
        if (cycle.Spec.Hardware is AmplifierHardware)
        {
            // The chip's watchdog belongs to the interpreter, and so says nothing of the cycle.
            devices = [.. devices, new WiredDevice("watchdog", null, WireKind.Watchdog, Setting: 0)];
        }

        return ($"examples/{system}.cpp", cycle.Named(wiring.Fill(template, devices)));
    }
}
