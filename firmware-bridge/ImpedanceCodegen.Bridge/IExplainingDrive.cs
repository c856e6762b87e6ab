using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge;

/// <summary>Drives that can say, for the host to show, what went wrong since they were last armed.</summary>
internal interface IExplainingDrive : ILimitingDrive
{
    /// <summary>The cause of the first fault, with its cure. Empty if there was none.</summary>
    string Problem { get; }

    /// <summary>The device's own number for that cause, or 0.</summary>
    int ProblemCode { get; }

    /// <summary>The joint that has the problem, counted from 1, or 0 if it is not one joint's.</summary>
    int ProblemJoint { get; }
}
