using ImpedanceCodegen.Generated;
using ImpedanceCodegen.Runtime;

// The arm is level and at rest, with its spring relaxed.
var law = new Arm();
var signals = new JointSignals(1);
double[] torque = [0];
law.Start(signals);
law.Step(signals, torque);
Console.WriteLine(FormattableString.Invariant($"The motor starts with {torque[0]:F1} Nm."));
