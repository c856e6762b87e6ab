using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Devices;

/// <summary>
/// The number in each ExpectSafe is the cycles within which the torque is off. docs/devices/README.md lists them.
/// </summary>
internal sealed class DeviceFaultTests
{
    private static readonly Fault[] Runaway = [Fault.SpeedLimit, Fault.DeflectionLimit];

    private static string[] Drives => Testbed.Drives;

    private static string[] Sensors => Testbed.Sensors;

    [Test]
    public void A_drives_own_fault_stops_the_loop_with_its_code([ValueSource(nameof(Drives))] string drive)
    {
        using Testbed bed = new Testbed(drive).Running();
        bed.Devices.Drive!.Trip(33);
        bed.ExpectSafe(Testbed.CyclesToStatus(drive), Fault.DriveFault);

        // An ODrive tells only that it has gone idle.
        Assert.That(bed.Devices.Joint.ProblemCode, Is.EqualTo(drive == "odrive" ? 1 : 33));
    }

    [Test]
    public void A_corrupt_reply_stops_the_loop([ValueSource(nameof(Drives))] string drive)
    {
        using Testbed bed = new Testbed(drive).Running();
        bed.Devices.DrivePort!.FromDevice = bytes =>
            [.. bytes.Select((value, at) => (byte)(at == bytes.Length - 4 ? value ^ 1 : value))];
        bed.ExpectSafe(1, Fault.LostFrame);
    }

    [Test]
    public void An_unplugged_drive_faults_at_once_and_its_watchdog_ends_the_torque(
        [ValueSource(nameof(Drives))] string drive
    )
    {
        using Testbed bed = new Testbed(drive).Running();
        bed.Devices.DrivePort!.IsUnplugged = true;
        bed.Run(1);
        Assert.That(bed.Loop.Fault, Is.EqualTo(Fault.DriveLost));
        bed.ExpectSafe(49, Fault.DriveLost);
    }

    [Test]
    public void A_silent_sensor_is_held_for_two_cycles_and_then_stale([ValueSource(nameof(Sensors))] string sensor)
    {
        using Testbed bed = new Testbed("moteus", sensor).Running();
        bed.Devices.ExternalSensorPort!.FromDevice = _ => [];
        bed.Run(2);
        Assert.That(bed.Loop.State, Is.EqualTo(LoopState.Active));
        bed.ExpectSafe(1, Fault.StaleSensor);
    }

    [Test]
    public void An_unplugged_sensor_is_not_held([ValueSource(nameof(Sensors))] string sensor)
    {
        using Testbed bed = new Testbed("moteus", sensor).Running();
        bed.Devices.ExternalSensorPort!.IsUnplugged = true;
        bed.ExpectSafe(1, Fault.StaleSensor);
    }

    [Test]
    public void A_reading_that_never_changes_is_not_stale([ValueSource(nameof(Sensors))] string sensor)
    {
        using Testbed bed = new Testbed("moteus", sensor).Running();
        double reading = bed.Loop.Signals.ExternalTorque[0];
        bed.Run(500);
        Assert.That((bed.Loop.State, bed.Loop.Signals.ExternalTorque[0]), Is.EqualTo((LoopState.Active, reading)));
    }

    [Test]
    public void A_Bota_that_repeats_one_frame_is_stale()
    {
        using Testbed bed = new Testbed("moteus").Running();
        byte[]? first = null;
        bed.Devices.ExternalSensorPort!.FromDevice = bytes =>
        {
            if (bytes.Length == 0)
            {
                return bytes;
            }

            first ??= bytes;
            return first;
        };
        bed.ExpectSafe(4, Fault.StaleSensor);
    }

    [Test]
    public void A_saturated_reading_is_invalid_and_not_stale(
        [ValueSource(nameof(Sensors))] string sensor,
        [Values(-40, 40)] double load
    )
    {
        using Testbed bed = new Testbed("moteus", sensor).Running();
        if (bed.Devices.ExternalSensor is BotaEmulator bota)
        {
            bota.Range = 30;
        }

        bed.Devices.ExternalSensor!.Load = load;
        bed.Devices.ExternalSensor.AdvanceTo(bed.Devices.ExternalSensor.Time + 1e-4);
        bed.ExpectSafe(1, Fault.InvalidSensor);
    }

    [TestCase(1, Fault.None)]
    [TestCase(4, Fault.InvalidSensor)]
    [TestCase(8, Fault.InvalidSensor)]
    public void A_Botas_status_is_heeded(int status, Fault fault)
    {
        using Testbed bed = new Testbed("moteus").Running();
        ((BotaEmulator)bed.Devices.ExternalSensor!).Status = status;
        bed.Run(2);
        Assert.That((bed.Loop.Fault, bed.Devices.Torque == 0), Is.EqualTo((fault, fault != Fault.None)));
    }

    [Test]
    public void A_failed_link_encoder_is_not_taken_for_a_position([Values("moteus", "odrive")] string drive)
    {
        using Testbed bed = new Testbed(drive).Running();
        if (bed.Devices.Drive is MoteusEmulator moteus)
        {
            moteus.Moteus.Validity = 3;
        }

        if (bed.Devices.Drive is OdriveEmulator odrive)
        {
            odrive.LinkProperties["encoder.error"] = 0x80;
        }

        bed.ExpectSafe(Testbed.CyclesToStatus(drive), Fault.InvalidSensor);
    }

    [Test]
    public void NaN_from_a_device_stops_the_loop([Range(0, 4)] int signal)
    {
        using Testbed bed = new Testbed("moteus").Running();
        double[] values = [.. Enumerable.Range(0, 5).Select(i => i == signal ? double.NaN : 0)];
        bed.Devices.AdvanceTo(
            bed.Devices.Drive!.Time + 1e-4,
            new JointValues
            {
                LinkPosition = values[0],
                MotorPosition = values[1],
                LinkVelocity = values[2],
                MotorVelocity = values[3],
                ExternalTorque = values[4],
                JointTorque = 0,
            }
        );
        bed.Loop.Step();
        Assert.That(bed.Loop.Fault, Is.EqualTo(Fault.InvalidSensor));
        Assert.That(bed.Devices.Torque, Is.Zero);
    }

    [Test]
    public void A_joint_that_boots_whole_turns_off_is_read_rightly(
        [ValueSource(nameof(Drives))] string drive,
        [Values(-1, 1)] int turns
    )
    {
        using Testbed bed = new Testbed(drive, rewire: wiring =>
            wiring with
            {
                Motor = wiring.Motor with { Offset = wiring.Motor.Offset + turns * 2 * Math.PI / wiring.GearRatio },
                Link = wiring.Link is { } link ? link with { Offset = link.Offset - turns * 2 * Math.PI } : null,
            }
        ).Running();
        JointStateMatches(bed);
    }

    [Test]
    public void An_encoder_that_boots_part_of_a_turn_off_gets_no_torque([Values("moteus", "odrive")] string drive)
    {
        using var bed = new Testbed(drive, rewire: wiring =>
            wiring with
            {
                Motor = wiring.Motor with { Offset = 0.3 },
            }
        );
        bed.Loop.Enable();
        bed.ExpectSafe(1, Fault.ImplausibleStart);
    }

    [Test]
    public void A_reversed_motor_reaches_a_limit([ValueSource(nameof(Drives))] string drive) =>
        ExpectRunaway(drive, 650, wiring =>
            wiring with
            {
                Motor = new EncoderSpec(-wiring.Motor.Sign, -wiring.Motor.Offset),
            }
        );

    [Test]
    public void A_reversed_deflection_reaches_a_limit([Values("moteus", "odrive")] string drive) =>
        ExpectRunaway(drive, 650, wiring =>
            wiring with
            {
                Link = new EncoderSpec(-wiring.Link!.Sign, -wiring.Link.Offset),
            }
        );

    [Test]
    public void A_reversed_torque_reaches_a_limit([ValueSource(nameof(Drives))] string drive) =>
        ExpectRunaway(drive, 150, wiring => wiring with { TorqueConstant = -wiring.TorqueConstant });

    [Test]
    public void A_reversed_joint_sensor_reaches_a_limit() =>
        ExpectRunaway("vesc", 400, wiring => wiring with { JointSensor = wiring.JointSensor! with { Scale = -1 } });

    [Test]
    public void A_drive_that_scales_by_another_gear_ratio_reaches_a_limit([Values("moteus", "odrive")] string drive) =>
        ExpectRunaway(drive, 250, wiring =>
            wiring with
            {
                GearRatio = 6,
                Motor = wiring.Motor with { Offset = wiring.Motor.Offset * wiring.GearRatio / 6 },
            }
        );

    [Test]
    public void A_VESC_whose_firmware_scales_its_angle_beyond_a_turn_is_refused()
    {
        using var bed = new Testbed("vesc", rewire: wiring =>
            wiring with
            {
                Motor = wiring.Motor with { Offset = 0.004 },
            }
        );
        ((VescEmulator)bed.Devices.Drive!).CountsPerDegree = 2e6;
        bed.Loop.Enable();
        bed.ExpectSafe(0, Fault.InvalidSensor);
    }

    [Test]
    public void Replies_one_byte_at_a_time_run_the_loop_as_well(
        [ValueSource(nameof(Drives))] string drive,
        [ValueSource(nameof(Sensors))] string sensor
    )
    {
        using Testbed whole = new(drive, sensor);
        using Testbed split = new(drive, sensor);
        split.Devices.DrivePort!.LargestChunk = 1;
        split.Devices.ExternalSensorPort!.LargestChunk = 1;
        Assert.That(split.Running().Devices.Torque, Is.EqualTo(whole.Running().Devices.Torque));
    }

    [Test]
    [LongAfter(2)]
    public void Random_bytes_give_no_exception_and_no_torque_beyond_the_limit(
        [ValueSource(nameof(Drives))] string drive,
        [ValueSource(nameof(Sensors))] string sensor
    )
    {
        var random = new Random(5);
        using var bed = new Testbed(drive, sensor);
        foreach (
            EmulatedPort port in new[]
            {
                bed.Devices.DrivePort,
                bed.Devices.JointSensorPort,
                bed.Devices.ExternalSensorPort,
            }.OfType<EmulatedPort>()
        )
        {
            port.FromDevice = bytes => bytes.Length > 0 && random.Next(40) == 0 ? Spoil(bytes) : bytes;
        }

        int faults = 0;
        int driven = 0;
        for (int cycle = 0; cycle < 5000; cycle++)
        {
            faults += bed.Loop.State == LoopState.Faulted ? 1 : 0;
            bed.Loop.ClearFault();
            bed.Loop.EnableAtOnce();
            bed.Run(1);
            driven += bed.Devices.Torque != 0 ? 1 : 0;
            Assert.That(bed.Loop.State == LoopState.Active || bed.Devices.Torque == 0);
        }

        Assert.That(
            (faults > 30, driven > 1000),
            Is.EqualTo((true, true)),
            $"{faults} faults, {driven} cycles with torque"
        );

        byte[] Spoil(byte[] bytes)
        {
            int start = random.Next(bytes.Length);
            byte[] noise = new byte[random.Next(random.Next(2) == 0 ? 3 : 2000)];
            random.NextBytes(noise);
            return [.. bytes[..start], .. noise, .. bytes[random.Next(start, bytes.Length)..]];
        }
    }

    [Test]
    public void A_corrupt_command_never_gives_a_larger_torque([ValueSource(nameof(Drives))] string drive)
    {
        using Testbed bed = new Testbed(drive).Running();
        byte[] command = [];
        bed.Devices.DrivePort!.ToDevice = bytes => command = bytes;
        bed.Devices.Joint.Write([-12.345]);
        for (int at = 0; at < Math.Min(command.Length, 50); at++)
        {
            for (int value = 0; value < 256; value++)
            {
                bed.Devices.Drive!.Receive([.. command[..at], (byte)value, .. command[(at + 1)..]]);
                Assert.That(
                    bed.Devices.Torque,
                    Is.InRange(-12.345 - bed.Devices.TorqueError, 0),
                    $"with byte {at} as {value}"
                );
                bed.Devices.Drive.Receive(command);
            }
        }
    }

    [Test]
    public void A_flood_cannot_stall_the_loop([ValueSource(nameof(Drives))] string drive)
    {
        using Testbed bed = new Testbed(drive).Running();
        bed.Devices.DrivePort!.FromDevice = _ => new byte[128];
        bed.ExpectSafe(1, Fault.LostFrame);
    }

    private static void JointStateMatches(Testbed bed)
    {
        double position = bed.State.Position[0];
        double deflection = bed.State.Deflection[0];
        bed.Run(1);
        Assert.That(bed.Loop.Signals.LinkPosition[0], Is.EqualTo(position).Within(1e-5));
        Assert.That(bed.Loop.Signals.MotorPosition[0], Is.EqualTo(position + deflection).Within(1e-5));
    }

    private static void ExpectRunaway(string drive, int cycles, Func<SerialHardware, SerialHardware> rewire)
    {
        using var bed = new Testbed(drive, rewire: rewire);
        Assert.That(bed.Loop.Enable());
        bed.ExpectSafe(cycles, Runaway);
    }
}
