namespace ImpedanceCodegen.Runtime.Commanding;

/// <summary>
/// Walks the law's set position towards its target at a bounded speed, so that the torque never jumps. It never passes
/// the target.
/// </summary>
internal sealed class SetPositionSlew
{
    public readonly double[] Current;
    public readonly double[] Target;

    /// <summary>How much further than its own step it may rise in this cycle, to keep up with a trajectory.</summary>
    public readonly double[] ExtraRise;

    /// <summary>How much further it may fall.</summary>
    public readonly double[] ExtraFall;

    public bool IsCut;
    public bool IsHeldBack;

    private readonly ControlLaw _law;
    private readonly double _largestStep;

    // How far it has given way since it was last at its target.
    private readonly double[] _givenWay;

    public SetPositionSlew(ControlLaw law)
    {
        int joints = law.Settings.JointCount;
        _law = law;
        _largestStep = law.Settings.SetPositionSpeed / law.Settings.RateHz;
        Current = new double[joints];
        Target = new double[joints];
        ExtraRise = new double[joints];
        ExtraFall = new double[joints];
        _givenWay = new double[joints];
        Jump(law.Settings.Position);
        Numbers.Copy(law.Settings.Position, Target);
    }

    public void Aim(double[] position) =>
        IsCut = Numbers.CopyWithin(position, _law.Settings.PositionMin, _law.Settings.PositionMax, Target);

    public void AimBeyondRange(double[] position)
    {
        Numbers.Copy(position, Target);
        IsCut = false;
    }

    public void Jump(double[] position)
    {
        Numbers.Copy(position, Current);
        Numbers.Fill(_givenWay, 0);
        _law.SetPosition(Current);
    }

    /// <summary>
    /// A soft joint may be far from its set position, and more stiffness would fling it back. So the set position
    /// gives way until the added stiffness pulls over no more than the reach. From there it walks back as usual.
    /// A fall of stiffness takes back what rises gave, or a stiffness that goes up and down would let a load sink.
    /// </summary>
    public void GiveWay(double[] linkPosition, double[] lastStiffness, double[] stiffness)
    {
        bool moved = false;
        for (int i = 0; i < Current.Length; i++)
        {
            double reach = _law.Settings.StiffeningReach[i];
            double distance = linkPosition[i] - Current[i];
            double beyondReach = distance - Numbers.Clamp(distance, -reach, reach);
            if (beyondReach == 0 || stiffness[i] == lastStiffness[i] || stiffness[i] <= 0)
            {
                continue;
            }

            double addedShare = (stiffness[i] - lastStiffness[i]) / stiffness[i];
            double next = Current[i] + addedShare * beyondReach;
            if (stiffness[i] < lastStiffness[i])
            {
                next = Between(next, Current[i], Current[i] - _givenWay[i]);
                next = Between(next, Current[i], Target[i]);
            }

            _givenWay[i] += next - Current[i];
            Current[i] = next;
            moved = true;
        }

        if (moved)
        {
            _law.SetPosition(Current);
        }
    }

    public void Step()
    {
        bool moved = false;
        IsHeldBack = false;
        for (int i = 0; i < Target.Length; i++)
        {
            if (Current[i] != Target[i])
            {
                Current[i] = NextPosition(i);
                moved = true;
            }

            if (Current[i] == Target[i])
            {
                _givenWay[i] = 0;
            }
            else
            {
                IsHeldBack = true;
            }
        }

        if (moved)
        {
            _law.SetPosition(Current);
        }
    }

    private double NextPosition(int joint)
    {
        double target = Target[joint];
        double next = Numbers.Approach(Current[joint], target, _largestStep);
        double extraStep = target < next ? ExtraFall[joint] : ExtraRise[joint];
        return extraStep == 0 ? next : Numbers.Approach(next, target, extraStep);
    }

    private static double Between(double value, double end, double otherEnd) =>
        end < otherEnd ? Numbers.Clamp(value, end, otherEnd) : Numbers.Clamp(value, otherEnd, end);
}
