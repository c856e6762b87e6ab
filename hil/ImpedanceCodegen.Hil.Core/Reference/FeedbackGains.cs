namespace ImpedanceCodegen.Hil.Reference;

/// <summary>KF = −J K⁻¹ (Ke − K) M⁻¹ and KG = KH − KF − I. An arm has them formed anew at each sample.</summary>
/// <param name="forceGainTimesMass">−J K⁻¹ (Ke − K).</param>
/// <param name="inputGain">KH.</param>
internal sealed class FeedbackGains(Matrix forceGainTimesMass, Matrix inputGain)
{
    private readonly int _joints = inputGain.RowCount;
    private readonly SquareMatrix _forceTimesMass = SquareMatrix.Of(forceGainTimesMass);
    private readonly SquareMatrix _input = SquareMatrix.Of(inputGain);
    private readonly SquareMatrix _mass = new(inputGain.RowCount);
    private readonly SquareMatrix _mobility = new(inputGain.RowCount);

    /// <summary>KF.</summary>
    public SquareMatrix Force { get; } = new(inputGain.RowCount);

    /// <summary>KG.</summary>
    public SquareMatrix Torque { get; } = new(inputGain.RowCount);

    public void FormAt(Matrix mass)
    {
        mass.ByColumns().CopyTo(_mass.Entries);
        _mass.Factor();
        _mass.Invert(_mobility);
        for (int column = 0; column < _joints; column++)
        {
            for (int row = 0; row < _joints; row++)
            {
                double identity = row == column ? 1 : 0;
                Force[row, column] = _forceTimesMass.RowTimes(row, _mobility.Column(column));
                Torque[row, column] = _input[row, column] - Force[row, column] - identity;
            }
        }
    }
}
