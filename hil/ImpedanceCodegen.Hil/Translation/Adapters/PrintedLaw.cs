using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Translation.Adapters;

/// <summary>The functions of the law's C, on the sample that the loop's signals hold.</summary>
internal interface ILawFunctions
{
    void SetPosition(double[] position);

    void SetVelocity(double[] velocity);

    bool SetImpedance(double[] stiffness, double[] damping);

    void Start(double[] extraTorque);

    void Step(double[] extraTorque, double[] torque);

    void ReportApplied(double[] torque);

    void Monitor(double[] torque, double[] readings);
}

/// <summary>The law as a translated loop sees it. Its C is printed from the graph, and not from C#.</summary>
internal sealed class PrintedLaw : ControlLaw
{
    private readonly ILawFunctions _functions;

    public PrintedLaw(LoopSettings settings, ILawFunctions functions)
        : base(settings) => _functions = functions;

    public override void SetPosition(double[] position) => _functions.SetPosition(position);

    public override void SetVelocity(double[] velocity) => _functions.SetVelocity(velocity);

    public override void SetImpedance(double[] stiffness, double[] damping)
    {
        bool isTaken = _functions.SetImpedance(stiffness, damping);
        if (!isTaken)
        {
            throw new System.ArgumentOutOfRangeException(nameof(stiffness));
        }
    }

    public override void Start(JointSignals signals) => _functions.Start(signals.ExtraTorque);

    public override void Step(JointSignals signals, double[] torque) => _functions.Step(signals.ExtraTorque, torque);

    public override void ReportApplied(double[] torque) => _functions.ReportApplied(torque);

    /// <summary>It reads the inputs that the last step narrowed.</summary>
    public override void Monitor(JointSignals signals, double[] torque, double[] readings) =>
        _functions.Monitor(torque, readings);
}
