using System;
using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Bridge.CanDrives;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Bridge.Encoders;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>The devices that a spec names, each on its part of a board's port. Making them sends nothing.</summary>
internal sealed class BoardDevices
{
    private readonly IBoardPort _port;

    /// <summary>The stand-ins, here and for CAN, are for a <see cref="LockStepCycle"/>.</summary>
    public BoardDevices(LoopSettings loop, HardwareSettings hardware, IBoardPort port, StandIns? standIns = null)
    {
        _port = port;
        Clock = new PortClock(port);
        SerialJoint joint = standIns is { ReplacesSensors: true }
            ? JointWithStandIns(loop, hardware, standIns)
            : JointWithSensors(loop, hardware);
        Sensors = joint;
        Drive = new BoardDrive(joint, Clock, adapter: null);
    }

    public BoardDevices(
        LoopSettings loop,
        CanHardwareSettings hardware,
        IBoardPort port,
        BoardOptions options,
        StandIns[]? standIns = null
    )
    {
        _port = port;
        Clock = new PortClock(port);
        PortSlcan? adapter = null;
        ICanChannel bus;
        if (options.UsesSlcan)
        {
            var slcan = new SlcanChannel(Channel(BoardChannel.Drive, 0), hardware.BitRate, hardware.DataBitRate);
            adapter = new PortSlcan(slcan, Clock);
            bus = standIns is null ? adapter : new MeteredCanChannel(adapter, port);
        }
        else if (hardware.DataBitRate == 0 || options.HasCanFd)
        {
            bus = new PortCan(port, Clock, options.HasCanFd);
        }
        else
        {
            throw new ArgumentException("These drives need CAN FD, and the board's CAN controller has none.");
        }

        var inputs = new CanJointInputs[hardware.Joints.Length];
        for (int i = 0; i < inputs.Length; i++)
        {
            CanJointSettings settings = hardware.Joints[i];
            bool hasOwnEncoder = settings.Calibration.LinkEncoder is not null && !settings.DriveReadsLink;
            if (hasOwnEncoder && settings.LinkEncoderChip is null && standIns is null)
            {
                throw new ArgumentException(
                    "A board cannot read a link encoder of type \"custom\". Name its chip, or wire it to the drive."
                );
            }

            inputs[i] = new CanJointInputs
            {
                LinkEncoder = LinkEncoder(settings.LinkEncoderChip, i),
                JointSensorPort = SensorChannel(settings.JointSensor, BoardChannel.JointSensor, i),
                ExternalSensorPort = SensorChannel(settings.ExternalSensor, BoardChannel.ExternalSensor, i),
            };
            standIns?[i].Complete(inputs[i], settings);
        }

        var joints = new CanJoints(loop, hardware, bus, Clock, inputs);
        Sensors = joints;
        Drive = new BoardDrive(joints, Clock, adapter);
    }

    public BoardDevices(LoopSettings loop, AmplifierHardwareSettings hardware, IBoardPort port)
    {
        _port = port;
        Clock = new PortClock(port);
        var joints = new AmplifierJoints(loop, hardware, port, Clock);
        Sensors = joints;
        Drive = new BoardDrive(joints, Clock, adapter: null);
    }

    public PortClock Clock { get; }

    public IGapAwareSensors Sensors { get; }

    public BoardDrive Drive { get; }

    public PortChannel Channel(BoardChannel channel, int joint) => new PortChannel(_port, Clock, channel, joint);

    private SerialJoint JointWithSensors(LoopSettings loop, HardwareSettings hardware) =>
        new SerialJoint(
            loop,
            hardware,
            Channel(BoardChannel.Drive, 0),
            SensorChannel(hardware.JointSensor, BoardChannel.JointSensor, 0),
            SensorChannel(hardware.ExternalSensor, BoardChannel.ExternalSensor, 0),
            LinkEncoder(hardware.LinkEncoderChip, 0)
        );

    private SerialJoint JointWithStandIns(LoopSettings loop, HardwareSettings hardware, StandIns standIns) =>
        new SerialJoint(
            loop,
            hardware.Calibration,
            SerialJoint.CreateDrive(hardware, Channel(BoardChannel.Drive, 0), loop),
            standIns.JointSensorFor(hardware.JointSensor),
            standIns.ExternalSensorFor(hardware.ExternalSensor),
            LinkEncoder(hardware.LinkEncoderChip, 0)
        );

    private PortChannel? SensorChannel(SensorSettings? sensor, BoardChannel channel, int joint) =>
        sensor is null ? null : Channel(channel, joint);

    private MagneticEncoder? LinkEncoder(EncoderChipSettings? chip, int joint)
    {
        if (chip is null)
        {
            return null;
        }

        if (chip.Kind == EncoderChipKind.As5048B)
        {
            return new I2cEncoder(new PortI2c(_port, joint, chip.Address));
        }

        return new SpiEncoder(new PortSpi(_port, joint), chip.Kind);
    }
}
