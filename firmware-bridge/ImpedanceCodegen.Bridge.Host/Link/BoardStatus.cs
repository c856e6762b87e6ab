using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Host.Link;

/// <summary>A board's loop, as its last reply has it.</summary>
public sealed class BoardStatus
{
    internal BoardStatus(int joints) => Torque = new double[joints];

    /// <inheritdoc cref="ControlLoop.State"/>
    public LoopState State { get; internal set; }

    /// <inheritdoc cref="ControlLoop.Fault"/>
    public Fault Fault { get; internal set; }

    /// <inheritdoc cref="ControlLoop.FaultJoint"/>
    public int FaultJoint { get; internal set; }

    /// <inheritdoc cref="ControlLoop.Limiting"/>
    public Limiting Limiting { get; internal set; }

    /// <inheritdoc cref="ControlLoop.Torque"/>
    public double[] Torque { get; }
}
