using System.Reflection;

[assembly: AssemblyTitle("NanoBoard")]
[assembly: AssemblyVersion("1.0.0.0")]
