using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Host.Link;

/// <summary>A board's answer during the first-run check.</summary>
/// <param name="IsArmed">Whether the drives follow the host's torque.</param>
/// <param name="Fault">
/// The loop's latched fault, or else why the drives were last released or could not be armed.
/// </param>
/// <param name="SensorFault">Why the last cycle had no sample.</param>
internal readonly record struct OpenLoopReport(bool IsArmed, Fault Fault, Fault SensorFault);
