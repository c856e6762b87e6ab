namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// A sum in float that carries each rounding error over to the next term, so that it still grows by terms that are too
/// small for a float to add.
/// </summary>
internal sealed class CompensatedSum
{
    public float Value;

    private float _leftOver;

    public void Set(float value)
    {
        Value = value;
        _leftOver = 0;
    }

    public void Add(float term)
    {
        float wanted = term + _leftOver;
        float sum = Value + wanted;
        _leftOver = wanted - (sum - Value);
        Value = sum;
    }
}
