using ImpedanceCodegen.Bridge.Encoders;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>One joint's link encoder on the port's I²C bus.</summary>
internal sealed class PortI2c : II2cChannel
{
    private readonly IBoardPort _port;
    private readonly int _joint;
    private readonly int _address;

    public PortI2c(IBoardPort port, int joint, int address)
    {
        _port = port;
        _joint = joint;
        _address = address;
    }

    public bool ReadRegisters(int first, byte[] bytes, int count) =>
        _port.ReadI2c(_joint, _address, first, bytes, count);
}
