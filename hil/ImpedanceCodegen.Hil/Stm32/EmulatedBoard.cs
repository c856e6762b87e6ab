using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Hil.Controllers;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>
/// The firmware on QEMU, wired to emulated devices and to a host. It runs only when it is given an order. A firmware
/// that stops, hangs or starves its watchdog is a <see cref="LinkException"/>.
/// </summary>
internal sealed class EmulatedBoard : IDisposable
{
    // The loop in meter.c, and how far the instructions around it may add to its count.
    private const int CalibrationInstructions = 2000;
    private const int CalibrationMargin = 8;

    // A real board's idle call returns at once. A wait passes in steps, between which a driver can feed the watchdog.
    private const long LeastWaitMicroseconds = 10;
    private const long LongestWaitMicroseconds = 1000;

    private readonly Stm32Layout _layout;
    private readonly BoardWires _wires;
    private readonly QemuProcess _qemu;
    private readonly IByteChannel?[] _cables = new IByteChannel?[Stm32Chip.Uarts];
    private long? _fedMicroseconds;

    public EmulatedBoard(LockStepImage image, BoardWires wires)
    {
        _layout = image.Layout;
        _wires = wires;
        _cables[Stm32Chip.HostUart] = new QueueChannel(FromHost, ToHost);
        _cables[Stm32Chip.DriveUart] = wires.Cable(BoardChannel.Drive, 0);
        foreach ((int index, WiredSensor sensor) in _layout.Sensors.Index())
        {
            _cables[Stm32Chip.FirstSensorUart + index] = wires.Cable(sensor.Channel, sensor.Joint);
        }

        _qemu = new QemuProcess(image);
        try
        {
            Report = _qemu.ReadReport();
            RequireInstructionCounter();
            Run(NewOrder(RigOrderKind.GoOn), deliversBytes: false);
        }
        catch
        {
            _qemu.Dispose();
            throw;
        }
    }

    /// <summary>The bytes on their way through the host's serial port.</summary>
    public Queue<byte> FromHost { get; } = [];

    public Queue<byte> ToHost { get; } = [];

    /// <summary>The last one.</summary>
    public RigReport Report { get; private set; }

    /// <summary>The report with which the processor last came out of a reset of its own making.</summary>
    public RigReport? Restart { get; private set; }

    public long Microseconds => _wires.Microseconds;

    /// <summary>
    /// One tick of the timer, the cycle, and an answer to the host. See <see cref="RigOrder.Command"/>.
    /// </summary>
    public void RunCycle(double[] command)
    {
        _wires.BeginCycle();
        Run(new RigOrder(RigOrderKind.Cycle, _layout.Spec.Joints) { Command = command }, deliversBytes: true);
    }

    public void EnableAtOnce() => Run(NewOrder(RigOrderKind.Enable), deliversBytes: true);

    public void Disable()
    {
        // A scenario may have left the board unstepped, as if it had no power.
        _fedMicroseconds = null;
        Run(NewOrder(RigOrderKind.Disable), deliversBytes: true);
    }

    /// <summary>Overflows the stack, to try the fault handler.</summary>
    public void FaultProcessor() => Run(NewOrder(RigOrderKind.ProcessorFault), deliversBytes: false);

    public void Dispose() => _qemu.Dispose();

    private RigOrder NewOrder(RigOrderKind kind) => new(kind, _layout.Spec.Joints);

    private void RequireInstructionCounter()
    {
        if (Math.Abs(Report.CalibrationInstructions - CalibrationInstructions) > CalibrationMargin)
        {
            throw new IOException(
                $"This QEMU counted {Report.CalibrationInstructions} instructions for {CalibrationInstructions}, "
                    + "so it cannot measure the firmware. Version 7.2 can."
            );
        }
    }

    /// <summary>Gives the order, and serves the board until it is ready for the next.</summary>
    private void Run(RigOrder order, bool deliversBytes)
    {
        if (deliversBytes)
        {
            DeliverBytes(order);
        }

        Exchange(order);
        while (Report.Kind != RigReportKind.Ready)
        {
            Exchange(NextOrder());
        }
    }

    private RigOrder NextOrder()
    {
        switch (Report.Kind)
        {
            case RigReportKind.Waiting:
                return EndWait();
            case RigReportKind.SpiWord:
                int reply = _wires.LinkChip(Report.SpiJoint).Exchange(Report.SpiWord);
                return new RigOrder(RigOrderKind.GoOn, _layout.Spec.Joints) { SpiReply = reply };
            case RigReportKind.Started:
                Restart = Report;
                _fedMicroseconds = null;
                return NewOrder(RigOrderKind.GoOn);
            default:
                throw new LinkException($"The firmware stopped. {Report.Text}");
        }
    }

    private RigOrder EndWait()
    {
        RigOrder order = NewOrder(RigOrderKind.GoOn);
        DeliverBytes(order);
        if (order.BytesComing.Sum() == 0)
        {
            long wait = Math.Clamp(Report.WaitsUntil - Microseconds, LeastWaitMicroseconds, LongestWaitMicroseconds);
            _wires.WaitUntil(Microseconds + wait);
            DeliverBytes(order);
        }

        return order;
    }

    private void Exchange(RigOrder order)
    {
        order.Microseconds = Microseconds;
        _wires.ShowInputs(order);
        _qemu.Send(order);
        Report = _qemu.ReadReport();
        _wires.TakeOutputs(Report);
        for (int uart = 0; uart < Stm32Chip.Uarts; uart++)
        {
            int count = Report.BytesSent[uart];
            if (count > 0)
            {
                _cables[uart]?.Write(_qemu.TakeBytes(uart, count), 0, count);
            }
        }

        FollowWatchdog();
    }

    /// <summary>A serial port cannot tell that its cable is pulled, and only falls silent.</summary>
    private void DeliverBytes(RigOrder order)
    {
        for (int uart = 0; uart < Stm32Chip.Uarts; uart++)
        {
            byte[] bytes = new byte[Report.RoomForBytes[uart]];
            int count = _cables[uart]?.Read(bytes, 0, bytes.Length, timeoutMilliseconds: 0) ?? 0;
            if (count > 0)
            {
                _qemu.PutBytes(uart, bytes.AsSpan(0, count));
                order.BytesComing[uart] = count;
            }
        }
    }

    /// <summary>QEMU's watchdog never resets, so the rig holds the feeds to its shortest timeout.</summary>
    private void FollowWatchdog()
    {
        double unfedSeconds = (Microseconds - _fedMicroseconds ?? 0) / 1e6;
        if (unfedSeconds > _layout.LeastWatchdogSeconds)
        {
            string unfed = Number(1e3 * unfedSeconds, 3);
            string timeout = Number(1e3 * _layout.LeastWatchdogSeconds, 3);
            throw new LinkException($"The watchdog was not fed for {unfed} ms, and may expire after {timeout} ms.");
        }

        if (Report.HasFedWatchdog)
        {
            _fedMicroseconds = Microseconds;
        }
    }
}
