namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>The one list of devices. Messages and the command line name them in this order.</summary>
internal static class DeviceList
{
    public static IReadOnlyList<DeviceDescriptor> All { get; } =
    [
        MoteusDevice.Descriptor,
        OdriveDevice.Descriptor,
        VescDevice.Descriptor,
        Cia402Device.Descriptor,
        MoteusCanDevice.Descriptor,
        OdriveCanDevice.Descriptor,
        CubeMarsDevice.Descriptor,
        DamiaoDevice.Descriptor,
        RobStrideDevice.Descriptor,
        AmplifierDevice.Descriptor,
        BotaDevice.Descriptor,
        RobotousDevice.Descriptor,
        EncoderChipDescriptor.As5047,
        EncoderChipDescriptor.As5048A,
        EncoderChipDescriptor.As5048B,
    ];

    public static IReadOnlyList<T> Of<T>()
        where T : DeviceDescriptor => [.. All.OfType<T>()];

    public static T Named<T>(string keyword)
        where T : DeviceDescriptor => Of<T>().Single(device => device.Keyword == keyword);
}
