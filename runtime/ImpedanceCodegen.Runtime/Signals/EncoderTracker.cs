using System;

namespace ImpedanceCodegen.Runtime;

/// <summary>
/// Follows one encoder through its wrap-arounds. It keeps no sum of steps, so rounding does not build up.
/// </summary>
internal sealed class EncoderTracker
{
    // A double holds whole numbers exactly up to this, and so does a long.
    private const double MostWraps = 1e15;

    // At half a wrap in a cycle, forwards looks like backwards.
    private const double MostWrapsPerCycle = 0.45;

    private const double MostWrapsUnseen = 0.25;

    // Just under 2π, so that a wrap of exactly one turn counts as a whole turn after rounding.
    private const double NearlyOneTurn = 6.28;

    // Within these two bounds, in wraps, the count in float and that in double are less than 0.002 apart.
    private const double FewWraps = 1e9;
    private const float LargestReading = 1000;
    private const float ClearlyBelowHalf = 0.49f;

    private readonly double _scale;
    private readonly double _offset;
    private readonly double _wrap;

    // Zero, with the sign that the product has. An encoder that reports no speed is always at rest.
    private readonly double _velocityAtRest;

    private readonly bool _isWrapping;
    private readonly double _wrapsPerRadian;
    private readonly long _mostCountsPerSecond;
    private readonly float _roughWrapsPerCount;
    private readonly float _roughWrapsPerRadian;
    private readonly bool _hasSmallOffset;
    private bool _hasFewWraps;
    private double _wholeWraps;
    private double _wrappedCounts;

    // The counts that gave the last position, in wraps.
    private float _lastReading;

    public EncoderTracker(EncoderCalibration encoder, double rateHz)
    {
        _scale = encoder.RadiansPerCount;
        _offset = encoder.Offset;
        _wrap = encoder.WrapCounts;
        bool isWrapValid = Numbers.IsWithin(_wrap, 0, 0) || (0 < _wrap && Numbers.IsScale(_wrap));
        if (!Numbers.IsScale(_scale) || !Numbers.IsFinite(_offset) || !isWrapValid)
        {
            throw new ArgumentException(
                "An encoder needs a finite scale other than zero, a finite offset, and a wrap of zero or more."
            );
        }

        _velocityAtRest = 0 * _scale;
        _isWrapping = 0 < _wrap;
        _wrapsPerRadian = _isWrapping ? 1 / (_wrap * _scale) : 0;
        _mostCountsPerSecond = Magnitude.OfLimit(_isWrapping ? MostWrapsPerCycle * _wrap * rateHz : double.MaxValue);
        _roughWrapsPerCount = _isWrapping ? (float)(1 / _wrap) : 0;
        _roughWrapsPerRadian = (float)_wrapsPerRadian;
        _hasSmallOffset = Numbers.IsWithin(_offset * _wrapsPerRadian, -FewWraps, FewWraps);
        IsAmbiguous = !Numbers.IsWithin(_wrapsPerRadian, -1 / NearlyOneTurn, 1 / NearlyOneTurn);
    }

    /// <summary>Whether one reading can mean several positions within a turn of the joint.</summary>
    public bool IsAmbiguous { get; }

    public double Position { get; private set; }

    public double Velocity { get; private set; }

    /// <summary>
    /// Whether a quarter of a wrap may have passed in this time, at the last speed or at the one given.
    /// </summary>
    public bool MayHaveWrapped(double seconds, double countsPerSecond)
    {
        double wrapsAtLastSpeed = Velocity * seconds * _wrapsPerRadian;
        double wrapsAtNewSpeed = countsPerSecond * _scale * seconds * _wrapsPerRadian;
        return !Numbers.IsWithin(wrapsAtLastSpeed, -MostWrapsUnseen, MostWrapsUnseen)
            || !Numbers.IsWithin(wrapsAtNewSpeed, -MostWrapsUnseen, MostWrapsUnseen);
    }

    /// <summary>
    /// Takes the position nearest to <paramref name="near"/> that the counts can mean. False if they mean none.
    /// </summary>
    public bool Update(double counts, double countsPerSecond, double near)
    {
        if (!Numbers.IsFinite(counts) || _mostCountsPerSecond < Magnitude.Of(countsPerSecond))
        {
            return false;
        }

        // A reading of −0 gives the same position as one of 0, to the bit.
        double unwrapped = counts == 0 ? 0 : counts;
        if (_isWrapping)
        {
            bool isCounted = CountWraps(counts, near);
            if (!isCounted)
            {
                return false;
            }

            unwrapped += _wrappedCounts;
        }

        double position = unwrapped * _scale - _offset;
        if (!Numbers.IsFinite(position))
        {
            _hasFewWraps = false;
            return false;
        }

        Position = position;
        Velocity = countsPerSecond == 0 ? _velocityAtRest : countsPerSecond * _scale;
        return true;
    }

    /// <summary>Returns false if they are too many to count.</summary>
    private bool CountWraps(double counts, double near)
    {
        float reading = (float)counts * _roughWrapsPerCount;
        bool isCounted = CountWrapsInFloat(reading, near);
        if (!isCounted)
        {
            isCounted = CountWrapsInDouble(counts, near);
        }

        _lastReading = reading;
        return isCounted;
    }

    private bool CountWrapsInDouble(double counts, double near)
    {
        double wraps = (near + _offset - counts * _scale) * _wrapsPerRadian;
        _hasFewWraps = _hasSmallOffset && Numbers.IsWithin(wraps, -FewWraps, FewWraps);
        if (!Numbers.IsWithin(wraps, -MostWraps, MostWraps))
        {
            return false;
        }

        SetWraps((long)(wraps < 0 ? wraps - 0.5 : wraps + 0.5));
        return true;
    }

    /// <summary>
    /// The short way to the result of <see cref="CountWrapsInDouble"/>, for a core with no double hardware. It returns
    /// false, and changes nothing, unless the count has clearly stayed the same or changed by one.
    /// </summary>
    private bool CountWrapsInFloat(float reading, double near)
    {
        bool isPrecise =
            _hasFewWraps && Numbers.Size(reading) < LargestReading && Numbers.Size(_lastReading) < LargestReading;
        if (!isPrecise)
        {
            return false;
        }

        float change = _lastReading - reading;
        if (near != Position)
        {
            change += (float)(near - Position) * _roughWrapsPerRadian;
        }

        float size = Numbers.Size(change);
        if (size < ClearlyBelowHalf)
        {
            return true;
        }

        if (Numbers.Size(size - 1) < ClearlyBelowHalf)
        {
            SetWraps(change < 0 ? _wholeWraps - 1 : _wholeWraps + 1);
            return true;
        }

        return false;
    }

    private void SetWraps(double wholeWraps)
    {
        _wholeWraps = wholeWraps;
        _wrappedCounts = wholeWraps * _wrap;
    }
}
