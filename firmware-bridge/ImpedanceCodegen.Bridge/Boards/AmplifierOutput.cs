using System;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>One amplifier's enable input and current command.</summary>
internal sealed class AmplifierOutput
{
    // A float holds every half count up to this, with bits to spare.
    private const int MostCounts = 1 << 20;

    private readonly IBoardPort _port;
    private readonly int _joint;
    private readonly int _zero;
    private readonly float _least;
    private readonly float _most;
    private readonly float _countsPerTorque;
    private int _command;
    private bool _isEnabled;

    public AmplifierOutput(IBoardPort port, int joint, AmplifierJointSettings settings)
    {
        bool isOrdered = settings.LeastCommand < settings.ZeroCommand && settings.ZeroCommand < settings.MostCommand;
        if (!isOrdered || settings.LeastCommand < -MostCounts || MostCounts < settings.MostCommand)
        {
            throw new ArgumentException("ZeroCommand must lie between LeastCommand and MostCommand, all within 2^20.");
        }

        _port = port;
        _joint = joint;
        _zero = settings.ZeroCommand;
        _least = settings.LeastCommand - _zero;
        _most = settings.MostCommand - _zero;
        _countsPerTorque = (float)(1 / settings.Calibration.TorquePerCommand);
        _command = _zero;
    }

    /// <summary>Whether the last torque was beyond the command's range.</summary>
    public bool IsLimited { get; private set; }

    /// <summary>Starts from no current.</summary>
    public void SetEnabled(bool isEnabled)
    {
        _isEnabled = isEnabled;
        _command = _zero;
        IsLimited = false;
        Send();
    }

    /// <summary>Works out the command for the next <see cref="Send"/>. Returns false for NaN.</summary>
    public bool SetTorque(double torque)
    {
        float counts = (float)torque * _countsPerTorque;
        IsLimited = !(_least <= counts && counts <= _most);
        if (counts < _least)
        {
            counts = _least;
        }
        else if (_most < counts)
        {
            counts = _most;
        }
        else if (IsLimited)
        {
            return false;
        }

        _command = _zero + (int)(counts < 0 ? counts - 0.5f : counts + 0.5f);
        return true;
    }

    public void Send() => _port.WriteAmplifier(_joint, _isEnabled, _command);
}
