using System;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>Follows an incremental encoder's counter through its wrap-arounds, from its zero at the start.</summary>
internal sealed class EncoderCounter
{
    private const int IntBits = 32;
    private const int FewestBits = 8;

    // A counter that moved by less than a 256th of its range in a long gap is taken to have rested.
    private const int RestingBits = 8;

    private readonly int _unusedBits;
    private readonly int _quarterOfRange;
    private readonly int _restingStep;
    private int _longestStep;
    private int _last;
    private bool _hasStarted;

    public EncoderCounter(int bits)
    {
        if (bits < FewestBits || IntBits < bits)
        {
            throw new ArgumentException("An encoder's counter has from 8 to 32 bits.");
        }

        _unusedBits = IntBits - bits;
        _quarterOfRange = 1 << (bits - 2);
        _restingStep = 1 << (bits - RestingBits);
        _longestStep = _quarterOfRange;
    }

    public long Total { get; set; }

    /// <summary>
    /// Whether a step has ever been too long to trust its direction. The total then means nothing until a restart.
    /// </summary>
    public bool HasLostCount { get; private set; }

    /// <summary>Says how far the counter may have moved unseen. A step beyond half its range cannot be told.</summary>
    public void NoteGap(double mostCounts)
    {
        if (2.0 * _quarterOfRange < mostCounts)
        {
            _longestStep = _restingStep;
        }
    }

    public void Take(int reading)
    {
        // The shifts keep the counter's own bits of the difference, with the highest as the sign.
        int step = unchecked((reading - _last) << _unusedBits) >> _unusedBits;
        if (_hasStarted && (step < -_longestStep || _longestStep < step))
        {
            HasLostCount = true;
        }

        _hasStarted = true;
        _longestStep = _quarterOfRange;
        _last = reading;
        Total += step;
    }
}
