using System.Reflection;

[assembly: AssemblyTitle("ImpedanceCodegen.Nano")]
[assembly: AssemblyVersion("1.0.0.0")]
