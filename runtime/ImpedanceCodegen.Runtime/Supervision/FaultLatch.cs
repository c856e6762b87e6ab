namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>Keeps the first fault, and whether any fault since has made it unsafe to drive the motors at all.</summary>
internal sealed class FaultLatch
{
    /// <summary>The joint index of a fault that belongs to the whole loop.</summary>
    public const int NoJoint = -1;

    /// <summary>
    /// A field, like all that the supervisor reads in every cycle: on the interpreter, a property is a call.
    /// </summary>
    public Fault Fault;

    /// <summary>Counted from 1; 0 is none.</summary>
    public int Joint { get; private set; }

    /// <summary>Whether any fault since the last <see cref="Clear"/> rules the damping safe state out.</summary>
    public bool ForbidsDamping { get; private set; }

    public void Raise(Fault fault, int jointIndex)
    {
        if (Fault == Fault.None)
        {
            Fault = fault;
            Joint = jointIndex + 1;
        }

        if (!SafeStateRule.AllowsDamping(fault))
        {
            ForbidsDamping = true;
        }
    }

    /// <summary>Raises the fault, and returns false, if a value is NaN or infinite.</summary>
    public bool RequireFinite(double[] values, Fault fault)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!Numbers.IsFinite(values[i]))
            {
                Raise(fault, i);
                return false;
            }
        }

        return true;
    }

    public void Clear()
    {
        Fault = Fault.None;
        Joint = 0;
        ForbidsDamping = false;
    }
}
