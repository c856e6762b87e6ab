using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Hil.Can;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.EtherCat;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>The controller in this process, with fresh emulated devices for each scenario.</summary>
internal sealed class DeviceHost(
    CompiledController controller,
    Spec spec,
    string devices,
    Wiring wiring,
    Func<ControlLaw, ISubject> connect
) : IControllerHost
{
    public string Description => $"on desktop .NET, in this process, through {devices}";

    public Wiring Wiring { get; } = wiring with { TorqueError = TorqueError(spec, connect(controller.Load())) };

    /// <summary>Connects by the drive's bus. With no drive, only the sensors are emulated.</summary>
    public static DeviceHost For(
        CompiledController controller,
        Spec spec,
        Spec plant,
        DriveDescriptor? drive,
        SerialSensorDescriptor? sensor
    ) =>
        drive switch
        {
            null => Serial(controller, spec, DevicePlan.For(spec, null, sensor, plant.Hardware)),
            SerialDriveDescriptor serial => Serial(
                controller,
                spec,
                DevicePlan.For(spec, serial, sensor, plant.Hardware)
            ),
            EtherCatDriveDescriptor servo => EtherCat(controller, spec, LinePlan.For(spec, servo, plant.Hardware)),
            CanDriveDescriptor can => Can(controller, spec, CanPlan.For(spec, plant, can, sensor)),
            AmplifierDescriptor => Amplifier(controller, spec, AmplifierPlan.For(spec, plant)),
            _ => throw new NotSupportedException($"The {drive.Bus.Name} bus has no emulator."),
        };

    public ISubject Open() => connect(controller.Load());

    public void Dispose() { }

    /// <summary>Runs one cycle at rest, in which the devices say how much they round.</summary>
    public static Vector TorqueError(Spec spec, ISubject subject)
    {
        using (subject)
        {
            Reading rest = new VirtualRig(spec, spec.Robot, new Scenario("rest", 1, [], [])).Read();
            subject.Start(rest);
            double[] rounding = subject.Step(0, rest, fault: null).Rounding!;
            subject.Stop();
            Matrix gains = SensorGains.Of(spec, subject.InfersLink).Append(Matrix.Build.DenseIdentity(spec.Joints));
            return gains * Vector.Build.Dense(rounding);
        }
    }

    private static DeviceHost Serial(CompiledController controller, Spec spec, DevicePlan plan)
    {
        string cables = PseudoTerminal.IsSupported ? "over pseudo-terminals" : "in memory";
        string devices = $"{plan.Description}, {cables}";
        return new DeviceHost(controller, spec, devices, Wiring.Of(plan), law => new DeviceSubject(law, plan));
    }

    private static DeviceHost Can(CompiledController controller, Spec spec, CanPlan plan) =>
        new(controller, spec, plan.Description, Wiring.Of(plan), law => new CanSubject(law, plan));

    private static DeviceHost Amplifier(CompiledController controller, Spec spec, AmplifierPlan plan) =>
        new(controller, spec, plan.Description, Wiring.Of(plan), law => new AmplifierSubject(law, plan));

    private static DeviceHost EtherCat(CompiledController controller, Spec spec, LinePlan plan)
    {
        Wiring.RequireLinkEncoders(plan.InfersLink, plan.Built.Joints.Count);
        return new DeviceHost(
            controller,
            spec,
            "the EtherCAT master and virtual CiA 402 drives, over a wire in memory",
            new Wiring(LineKind.Drive, plan.Settings.Watchdog / 1e6, !plan.InfersLink) { Devices = plan.Built },
            law => new EtherCatSubject(law, plan)
        );
    }
}
