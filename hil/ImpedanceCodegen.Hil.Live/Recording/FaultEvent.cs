using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary><paramref name="Problem"/> is what the devices or the client told of it, and may be empty.</summary>
internal sealed record FaultEvent(Fault Fault, int Joint, double Seconds, string Problem)
{
    /// <summary>With its name, if it has one.</summary>
    public required string JointLabel { get; init; }

    public FaultAdvice Advice => FaultAdvice.For(Fault);

    public override string ToString()
    {
        string onJoint = Joint > 0 ? $" on {JointLabel}" : "";
        string cause = Problem.Length > 0 ? Problem : Advice.Cause;
        return $"Fault {(int)Fault}, {Fault}{onJoint}, at {Seconds:0.000} s. {cause} {Advice.Cure}";
    }
}
