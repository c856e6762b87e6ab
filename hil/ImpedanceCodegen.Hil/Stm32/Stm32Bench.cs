using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Hil.Can;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>The devices around an emulated board, for one kind of bus.</summary>
internal sealed record Stm32Bench
{
    public required Stm32Layout Layout { get; init; }

    public required Wiring Wiring { get; init; }

    public required string Description { get; init; }

    /// <summary>Makes the cycle that is translated into the board's C.</summary>
    public required Func<ControlLaw, IBoardPort, LockStepCycle> CreateCycle { get; init; }

    /// <summary>Makes fresh devices for one scenario, and has their wires connected to a loop.</summary>
    public required Func<ControlLaw, Func<BoardWires, ISteppedLoop>, ISubject> CreateSubject { get; init; }

    public static Stm32Bench For(Spec spec, Spec plant, DriveDescriptor drive, SerialSensorDescriptor? sensor) =>
        drive switch
        {
            SerialDriveDescriptor serial => Serial(spec, DevicePlan.For(spec, serial, sensor, plant.Hardware)),
            CanDriveDescriptor can => Can(spec, CanPlan.For(spec, plant, can, sensor)),
            AmplifierDescriptor => Amplifier(spec, plant),
            _ => throw new BadInputException(
                $"The STM32F405 firmware has serial, CAN and amplifier drives, and no {drive.Bus.Name}."
            ),
        };

    /// <summary>The sensors speak their protocols if the spec or the command names a make for each.</summary>
    private static bool HasSensorDrivers(HardwareSpec hardware) =>
        Stm32Layout.SensorsOf(hardware).All(wired => wired.Sensor.Type != TypicalSerialBench.LagFreeSensor);

    private static Stm32Bench Serial(Spec spec, DevicePlan given)
    {
        DevicePlan plan = given with { EmulatesSensors = HasSensorDrivers(given.Wiring) };
        return new Stm32Bench
        {
            Layout = Stm32Layout.ForEmulator(spec, plan.Wiring, plan.EmulatesSensors),
            Wiring = Wiring.Of(plan),
            Description = plan.Description,
            CreateCycle = (law, port) =>
            {
                var standIns = new StandIns(replacesSensors: !plan.EmulatesSensors);
                var devices = new BoardDevices(law.Settings, plan.Settings, port, standIns);
                return new LockStepCycle(law, port, devices, [standIns]);
            },
            CreateSubject = (law, connect) =>
                new DeviceSubject(law, plan, devices => connect(new SerialWires(devices, spec.Loop.Period))),
        };
    }

    private static Stm32Bench Can(Spec spec, CanPlan given)
    {
        CanPlan plan = given with { EmulatesSensors = HasSensorDrivers(given.Built) };

        // The adapter is the board's, so the subject must not put one of its own on the bus.
        CanPlan bareBus = plan with { Built = plan.Built with { Adapter = CanAdapter.Socketcan } };
        CanPlan described = plan with { Built = plan.Built with { Adapter = CanAdapter.Slcan } };
        return new Stm32Bench
        {
            Layout = Stm32Layout.ForEmulator(spec, plan.Built, plan.EmulatesSensors),
            Wiring = Wiring.Of(plan),
            Description = described.Description,
            CreateCycle = (law, port) =>
            {
                StandIns[] standIns = [.. plan.Built.Joints.Select(_ => new StandIns(!plan.EmulatesSensors))];
                var options = new BoardOptions { UsesSlcan = true };
                var devices = new BoardDevices(law.Settings, plan.Settings, port, options, standIns);
                return new LockStepCycle(law, port, devices, standIns);
            },
            CreateSubject = (law, connect) =>
                new CanSubject(law, bareBus, devices => connect(new CanWires(devices, plan.Built, spec.Loop.Period))),
        };
    }

    private static Stm32Bench Amplifier(Spec spec, Spec plant)
    {
        AmplifierHardware believed =
            spec.Hardware as AmplifierHardware ?? TypicalAmplifierBench.For(spec, Stm32Chip.ConverterBits);
        var plan = AmplifierPlan.For(spec with { Hardware = believed }, plant);
        return new Stm32Bench
        {
            Layout = Stm32Layout.ForEmulator(spec, believed, hasSensorDrivers: false),
            Wiring = Wiring.Of(plan),
            Description = plan.Description,
            CreateCycle = (law, port) =>
                new LockStepCycle(law, port, new BoardDevices(law.Settings, plan.Settings, port), standIns: []),
            CreateSubject = (law, connect) =>
                new AmplifierSubject(law, plan, devices => connect(new AmplifierWires(devices, spec.Loop.Period))),
        };
    }
}
