using System.Runtime.CompilerServices;
using static ImpedanceCodegen.Hil.Reference.Triple;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>A frame's pose and motion in the base frame, with q'' = 0. It is rewritten for each state.</summary>
internal sealed class FrameMotion
{
    private Triple _point;
    private Attitude _attitude = Attitude.Level;
    private Triple _spin;
    private Triple _spinRate;
    private Triple _acceleration;

    public Triple Point => _point;

    public Attitude Attitude => _attitude;

    public Triple Spin => _spin;

    public Triple SpinRate => _spinRate;

    public Triple Acceleration => _acceleration;

    /// <summary>Fixes it to <paramref name="carrier"/>, at an offset and a turn in that frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FixTo(FrameMotion carrier, in Triple offset, in Attitude turn)
    {
        Triple arm = carrier._attitude * offset;
        _point = carrier._point + arm;
        _attitude = carrier._attitude * turn;
        _spin = carrier._spin;
        _spinRate = carrier._spinRate;
        _acceleration = carrier._acceleration + Cross(_spinRate, arm) + Cross(_spin, Cross(_spin, arm));
    }

    /// <summary>Turns it about one of its own axes, and returns that axis in the base frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Triple Turn(in Triple ownAxis, in (double Sin, double Cos) halfAngle, double rate)
    {
        Triple axis = _attitude * ownAxis;
        _attitude = Attitude.About(axis, halfAngle) * _attitude;
        _spinRate += rate * Cross(_spin, axis);
        _spin += rate * axis;
        return axis;
    }

    /// <summary>Slides it along one of its own axes, and returns that axis in the base frame.</summary>
    public Triple Slide(Triple ownAxis, double distance, double rate)
    {
        Triple axis = _attitude * ownAxis;
        FixTo(this, distance * ownAxis, Attitude.Level);
        Triple coriolis = 2 * rate * Cross(_spin, axis);
        _acceleration += coriolis;
        return axis;
    }
}
