using System.Numerics;

namespace ImpedanceCodegen.Compiler.Mathematics;

/// <summary>
/// Frequency responses. Blocks in series leave most entries zero, and this elimination passes over those.
/// </summary>
internal readonly struct Resolvent
{
    [ThreadStatic]
    private static Complex[]? _kept;

    // The rows of point I − A, each followed by that of B.
    private readonly Complex[] _equations;
    private readonly int _size;
    private readonly int _width;

    private Resolvent(Complex point, Matrix a, Matrix b)
    {
        _size = a.RowCount;
        _width = _size + b.ColumnCount;
        if (_kept is null || _kept.Length < _size * _width)
        {
            _kept = new Complex[_size * _width];
        }

        _equations = _kept;
        double[] dynamics = a.Entries();
        double[] inputs = b.Entries();
        for (int row = 0; row < _size; row++)
        {
            int start = row * _width;
            for (int column = 0; column < _size; column++)
            {
                _equations[start + column] = -dynamics[column * _size + row];
            }

            for (int input = 0; input < _width - _size; input++)
            {
                _equations[start + _size + input] = inputs[input * _size + row];
            }

            _equations[start + row] += point;
        }
    }

    /// <summary>C (point I − A)⁻¹ B.</summary>
    public static ComplexMatrix Between(Matrix c, Complex point, Matrix a, Matrix b)
    {
        int size = a.RowCount;
        var resolvent = new Resolvent(point, a, b);
        for (int pivot = 0; pivot < size; pivot++)
        {
            resolvent.BringLargestUp(pivot);
            resolvent.ClearColumn(pivot);
        }

        int outputs = c.RowCount;
        double[] weights = c.Entries();
        var entries = new Complex[outputs * b.ColumnCount];
        for (int input = 0; input < b.ColumnCount; input++)
        {
            resolvent.Substitute(size + input);
            for (int state = 0; state < size; state++)
            {
                Complex solution = resolvent._equations[state * resolvent._width + size + input];
                for (int output = 0; output < outputs; output++)
                {
                    double weight = weights[state * outputs + output];
                    if (weight != 0)
                    {
                        entries[input * outputs + output] += weight * solution;
                    }
                }
            }
        }

        return ComplexMatrix.Build.Dense(outputs, b.ColumnCount, entries);
    }

    private static double Size(Complex value) => Math.Abs(value.Real) + Math.Abs(value.Imaginary);

    private void BringLargestUp(int pivot)
    {
        int leading = pivot * _width;
        int largest = leading;
        for (int row = pivot + 1; row < _size; row++)
        {
            if (Size(_equations[row * _width + pivot]) > Size(_equations[largest + pivot]))
            {
                largest = row * _width;
            }
        }

        if (largest == leading)
        {
            return;
        }

        Complex[] entries = _equations;
        for (int column = pivot; column < _width; column++)
        {
            int upper = leading + column;
            int lower = largest + column;
            (entries[upper], entries[lower]) = (entries[lower], entries[upper]);
        }
    }

    private void ClearColumn(int pivot)
    {
        Complex[] entries = _equations;
        int leading = pivot * _width;
        for (int row = pivot + 1; row < _size; row++)
        {
            int start = row * _width;
            if (Size(entries[start + pivot]) == 0)
            {
                continue;
            }

            Complex factor = entries[start + pivot] / entries[leading + pivot];
            for (int column = pivot + 1; column < _width; column++)
            {
                entries[start + column] -= factor * entries[leading + column];
            }
        }
    }

    /// <summary>Replaces one right side by its solution.</summary>
    private void Substitute(int rightSide)
    {
        Complex[] entries = _equations;
        for (int row = _size - 1; row >= 0; row--)
        {
            int start = row * _width;
            Complex sum = entries[start + rightSide];
            for (int column = row + 1; column < _size; column++)
            {
                sum -= entries[start + column] * entries[column * _width + rightSide];
            }

            entries[start + rightSide] = sum / entries[start + row];
        }
    }
}
