using ImpedanceCodegen.Compiler.Diagnostics;
using static ImpedanceCodegen.Compiler.Specs.HardwareValue;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>A current amplifier for each joint, on one board.</summary>
internal sealed record AmplifierHardware(IReadOnlyList<AmplifierJointSpec> Joints) : HardwareSpec
{
    public override DriveDescriptor Device => AmplifierDevice.Descriptor;

    public override string SettingsType => "AmplifierHardwareSettings";

    public override IReadOnlyList<JointChain> Lower() => [.. Joints.Select(joint => joint.Lower())];

    // The fingerprint is taken from this list too, so its order is fixed.
    public override IReadOnlyList<HardwareValue> Settings(Spec spec) =>
        [
            Flag("DelaysCommand", spec.Loop.DelaySamples > 0),
            NewArray("Joints", "AmplifierJointSettings", Joints.Count),
            .. Joints.SelectMany((joint, index) => joint.Settings(spec, index)),
        ];

    public override IEnumerable<FingerprintEntry> FingerprintEntries(Spec spec) =>
        Settings(spec)
            .Where(value => value.AffectsTorque)
            .Select(value => new FingerprintEntry($"amplifier {value.Property}", value.Numbers));

    public override IEnumerable<WiringKey> WiringKeys() =>
        [
            new WiringKey("drive", Device.Keyword),
            .. Joints.SelectMany((joint, index) => joint.WiringKeys($"joint{index + 1}.")),
        ];

    public override BusTiming CheckTiming(Spec spec, DiagnosticBag diagnostics) =>
        new AmplifierBudget(spec, this, diagnostics).Check();
}
