namespace ImpedanceCodegen.Runtime.Commanding;

/// <summary>A command with a value for each joint, which is cut to its range and reached in bounded steps.</summary>
internal sealed class Slew
{
    public readonly double[] Current;
    public readonly double[] Target;

    /// <summary>The values before the last <see cref="Step"/>.</summary>
    public readonly double[] Last;

    public bool IsCut;
    public bool IsHeldBack;

    private readonly double[] _least;
    private readonly double[] _most;
    private readonly double[] _largestStep;

    public Slew(double[] first, double[] least, double[] most, double[] largestStep)
    {
        _least = least;
        _most = most;
        _largestStep = largestStep;
        Current = new double[first.Length];
        Target = new double[first.Length];
        Last = new double[first.Length];
        Numbers.Copy(first, Target);
        Arrive();
    }

    public void Aim(double[] values) => IsCut = Numbers.CopyWithin(values, _least, _most, Target);

    public void AimAtZero()
    {
        Numbers.Fill(Target, 0);
        IsCut = false;
    }

    /// <summary>Takes the target at once.</summary>
    public void Arrive()
    {
        Numbers.Copy(Target, Current);
        Numbers.Copy(Target, Last);
        IsHeldBack = false;
    }

    /// <summary>Returns whether a value changed.</summary>
    public bool Step(int steps)
    {
        bool moved = false;
        IsHeldBack = false;
        for (int i = 0; i < Target.Length; i++)
        {
            Last[i] = Current[i];
            if (Current[i] != Target[i])
            {
                double largestChange = steps == 1 ? _largestStep[i] : steps * _largestStep[i];
                Current[i] = Numbers.Approach(Current[i], Target[i], largestChange);
                IsHeldBack |= Current[i] != Target[i];
                moved = true;
            }
        }

        return moved;
    }
}
