using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Files;

/// <summary>The names of a log's columns, before the joint's number.</summary>
internal static class LogColumns
{
    public const string ExternalTorque = "tau_e";
    public const string JointTorque = "tau_a";
    public const string ExtraTorque = "tau_u";

    public static readonly string[] Required = ["q", "theta", "dq", "dtheta", ExternalTorque, "q_d"];
}
