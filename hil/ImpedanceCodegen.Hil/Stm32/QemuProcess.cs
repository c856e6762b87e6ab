using System.Diagnostics;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Hil.Native;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>
/// A <see cref="LockStepImage"/> on QEMU's netduinoplus2, with no network. Reports and orders go over its standard
/// streams, and each serial port's bytes through a pair of named pipes.
/// </summary>
internal sealed class QemuProcess : IDisposable
{
    /// <summary>The board with no devices on the computer's side, and one instruction to a nanosecond.</summary>
    public static readonly string[] MachineOptions =
        "-machine netduinoplus2 -nodefaults -nic none -display none -monitor none -icount shift=0,sleep=off".Split(' ');

    // QEMU numbers the ports USART1, USART2, USART3, UART4, UART5, USART6. These are the firmware's numbers for them.
    private static readonly int[] UartOfSerialDevice = [0, 2, 3, 4, 5, 1];

    // Only a firmware that hangs meets it.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly int _joints;
    private readonly string _folder = Directory.CreateTempSubdirectory("impedance-").FullName;
    private readonly List<FileStream> _toBoard = [];
    private readonly List<FileStream> _fromBoard = [];
    private readonly Process _process;
    private readonly Task<string> _messages;
    private readonly Timer _hangTimer;
    private volatile bool _hasHung;

    public QemuProcess(LockStepImage image)
    {
        _joints = image.Layout.Spec.Joints;
        try
        {
            OpenPipes();
            _process = Tool.Qemu.Start(_folder, Options(image.Image));
        }
        catch
        {
            ClosePipes();
            throw;
        }

        _messages = _process.StandardError.ReadToEndAsync();
        _hangTimer = new Timer(_ => EndAsHung());
    }

    public RigReport ReadReport()
    {
        byte[] bytes = new byte[RigReport.Length(_joints)];
        _hangTimer.Change(Patience, Timeout.InfiniteTimeSpan);
        int count = _process.StandardOutput.BaseStream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        _hangTimer.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        if (count == bytes.Length)
        {
            return new RigReport(bytes, _joints);
        }

        throw new LinkException(_hasHung ? "The firmware hangs." : $"QEMU ended. {_messages.Result}".TrimEnd());
    }

    public void Send(RigOrder order)
    {
        Stream input = _process.StandardInput.BaseStream;
        input.Write(order.ToBytes());
        input.Flush();
    }

    /// <summary>Takes bytes that a report has announced, and so never waits.</summary>
    public byte[] TakeBytes(int uart, int count)
    {
        byte[] bytes = new byte[count];
        _fromBoard[uart].ReadExactly(bytes);
        return bytes;
    }

    public void PutBytes(int uart, ReadOnlySpan<byte> bytes) => _toBoard[uart].Write(bytes);

    public void Dispose()
    {
        _hangTimer.DisposeAsync().AsTask().Wait();
        _process.Kill();
        _process.WaitForExit();
        _messages.Wait();
        _process.Dispose();
        ClosePipes();
    }

    private static IEnumerable<string> Options(string image)
    {
        // A multiplexer holds 32 bytes ready, which is three times as fast. No byte is its escape character.
        List<string> options = [.. MachineOptions, "-semihosting-config", "enable=on,target=native", "-echr", "256"];
        foreach (int uart in UartOfSerialDevice)
        {
            options.AddRange(["-chardev", $"pipe,id=uart{uart},path=uart{uart},mux=on"]);
            options.AddRange(["-serial", $"chardev:uart{uart}"]);
        }

        return [.. options, "-kernel", image];
    }

    private void OpenPipes()
    {
        string[] inputs = [.. Enumerable.Range(0, Stm32Chip.Uarts).Select(uart => $"uart{uart}.in")];
        string[] outputs = [.. Enumerable.Range(0, Stm32Chip.Uarts).Select(uart => $"uart{uart}.out")];
        Tool.MakePipe.Run(_folder, [.. inputs, .. outputs]);
        _toBoard.AddRange(inputs.Select(OpenPipe));
        _fromBoard.AddRange(outputs.Select(OpenPipe));
    }

    /// <summary>Opened both ways, it does not wait for the other end.</summary>
    private FileStream OpenPipe(string name) =>
        new(Path.Combine(_folder, name), FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);

    private void ClosePipes()
    {
        _toBoard.ForEach(pipe => pipe.Dispose());
        _fromBoard.ForEach(pipe => pipe.Dispose());
        Directory.Delete(_folder, recursive: true);
    }

    private void EndAsHung()
    {
        _hasHung = true;
        _process.Kill();
    }
}
