using ImpedanceCodegen.Bridge.CanDrives;
using ImpedanceCodegen.Bridge.Encoders;
using ImpedanceCodegen.Bridge.Host.Can;
using ImpedanceCodegen.Bridge.Host.Encoders;
using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>The drives on the CAN bus that the spec names, and the joints' sensors beside it.</summary>
internal sealed class CanDevices : IJointDevices
{
    private const string MayLeaveTorqueOn = "a killed process may leave torque on";

    // The last release is repeated until the drives answer it.
    private const int ReleaseAttempts = 5;

    // A drive gets up to this many frames more than in a cycle while it is enabled.
    private const int FramesToEnable = 4;

    private readonly List<IDisposable> _opened = [];
    private readonly ICanPort _port;
    private readonly CanJoints _joints;
    private readonly JointSignals _discarded;

    public CanDevices(Spec spec, CanHardware hardware, LoopSettings loop, IDeviceAccess access)
    {
        RequireWatchdogOrConsent(hardware);
        CanPortSettings port = PortSettings(hardware);
        var settings = GeneratedHardware.Of<CanHardwareSettings>(spec);
        try
        {
            CanJointInputs[] inputs =
            [
                .. hardware.Joints.Zip(settings.Joints, (joint, own) => OpenInputs(joint, own, access)),
            ];
            _port = access.OpenCan(port);
            _opened.Add(_port);
            _joints = new CanJoints(loop, settings, _port, access.Clock, inputs);
        }
        catch
        {
            _opened.ForEach(device => device.Dispose());
            throw;
        }

        _discarded = new JointSignals(spec.Joints);
        _joints.Release();
        string drives = Wording.Count(spec.Joints, $"{hardware.Drive.Keyword} drive");
        string risk = hardware.AllowsNoWatchdog ? $" (no watchdog is confirmed, so {MayLeaveTorqueOn})" : "";
        Description = $"{drives} on {port.Port}{risk}";
    }

    public string Description { get; }

    public string Problem => $"{CanRigDevices.ProblemOf(_joints)} {_port.Cure}".Trim();

    public bool IsLimited => _joints.IsLimited;

    public static CanAdapterKind KindOf(CanAdapter adapter) =>
        adapter switch
        {
            CanAdapter.Socketcan => CanAdapterKind.SocketCan,
            CanAdapter.Slcan => CanAdapterKind.Slcan,
            CanAdapter.Fdcanusb => CanAdapterKind.Fdcanusb,
            _ => throw new ArgumentOutOfRangeException(nameof(adapter)),
        };

    public Fault Read(JointSignals signals) => _joints.Read(signals);

    public void MissCycles(int cycles) => _joints.MissCycles(cycles);

    public bool Probe(JointSignals signals, double[] noTorque) => _joints.Probe();

    public Fault Arm() => _joints.Arm();

    public Fault Write(double[] torque) => _joints.Write(torque);

    public void Release() => _joints.Release();

    /// <summary>Closing the port may drop what is still in its queue, so the release is waited for.</summary>
    public void Dispose()
    {
        for (int attempt = 0; attempt < ReleaseAttempts; attempt++)
        {
            _joints.Release();
            Fault fault = _joints.Read(_discarded);
            if (fault != Fault.LostFrame)
            {
                break;
            }
        }

        _opened.ForEach(device => device.Dispose());
    }

    private static void RequireWatchdogOrConsent(CanHardware hardware)
    {
        if (!hardware.Drive.ReportsWatchdog && !hardware.AllowsNoWatchdog)
        {
            string keyword = hardware.Drive.Keyword;
            throw new BadInputException(
                $"A {keyword} drive cannot confirm its watchdog, so {MayLeaveTorqueOn}. With the vendor's tool, "
                    + "set its CAN timeout to watchdog_s or less. Keep a switch in its supply within reach. "
                    + "Then add allow_no_watchdog = true to [hardware]."
            );
        }
    }

    public static CanPortSettings PortSettings(CanHardware hardware)
    {
        const int UsualBaud = 115200;
        return new CanPortSettings
        {
            Adapter = KindOf(hardware.Adapter),
            Port = Named(hardware.Port, "[hardware]"),
            BitRate = hardware.BitRate,
            DataBitRate = hardware.DataBitRate,
            BaudRate = hardware.Baud ?? UsualBaud,
            FramesAtOnce = hardware.Joints.Count * hardware.Drive.FramesSent + FramesToEnable,
        };
    }

    private static string Named(string? port, string table) =>
        port
        ?? throw new BadInputException(
            $"{table} has no port, and none is picked by default. "
                + "Add one that `impedance scan` lists, or give --virtual."
        );

    private CanJointInputs OpenInputs(CanJointSpec joint, CanJointSettings settings, IDeviceAccess access) =>
        new()
        {
            LinkEncoder = OpenLinkEncoder(joint.Link, settings, access),
            JointSensorPort = OpenSensor(joint.JointSensor, "[hardware.joint.joint_sensor]"),
            ExternalSensorPort = OpenSensor(joint.ExternalSensor, "[hardware.joint.external_sensor]"),
        };

    private ILinkEncoder? OpenLinkEncoder(LinkEncoderSpec? link, CanJointSettings settings, IDeviceAccess access)
    {
        if (link is null || link.IsOnDrive)
        {
            return null;
        }

        if (link.Chip is { } chip)
        {
            string name = Named(chip.Port, "[hardware.joint.link_encoder]");
            EncoderPort port = access.OpenEncoder(name, settings.LinkEncoderChip!);
            _opened.Add(port);
            return port.Encoder;
        }

        throw new BadInputException(
            "A link encoder of type \"custom\" is read by your own program, and `impedance run` has no driver for it. "
                + "Give another type, or --virtual."
        );
    }

    private SerialChannel? OpenSensor(SensorSpec? sensor, string table)
    {
        if (sensor is null)
        {
            return null;
        }

        SerialChannel channel = SerialChannel.Open(Named(sensor.Port, table), sensor.Baud);
        _opened.Add(channel);
        return channel;
    }
}
