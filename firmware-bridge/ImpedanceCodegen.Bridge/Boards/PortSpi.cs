using ImpedanceCodegen.Bridge.Encoders;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>One joint's link encoder on the port's SPI bus.</summary>
internal sealed class PortSpi : ISpiChannel
{
    private readonly IBoardPort _port;
    private readonly int _joint;

    public PortSpi(IBoardPort port, int joint)
    {
        _port = port;
        _joint = joint;
    }

    public int Exchange(int word) => _port.ExchangeSpi(_joint, word);
}
