using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Translation.Adapters;

/// <summary>What the server of simulated samples needs of its firmware.</summary>
internal interface ISimulationPort
{
    /// <summary>Waits for the next byte from the host. Returns -1 if the link has closed for good.</summary>
    int Read();

    void Write(byte[] buffer, int offset, int count);

    /// <summary>
    /// Answers Evaluate, Profile or SetLaw. Returns the length of the reply, or -1 if the request's length is wrong.
    /// </summary>
    int AnswerForBareLaw(int type, byte[] request, int length, byte[] reply);
}

/// <summary>A board that answers simulated samples, and also lets the host step and time the law alone.</summary>
internal sealed class SimulationServer : IByteChannel, IFurtherMessages
{
    public const MessageType Evaluate = (MessageType)0x20;
    public const MessageType Profile = (MessageType)0x21;
    public const MessageType SetLaw = (MessageType)0x22;
    public const int ReplyBit = 0x80;

    private readonly ISimulationPort _port;
    private readonly BoardServer _server;
    private readonly byte[] _request;
    private readonly byte[] _reply;

    public SimulationServer(ControlLaw law, ISimulationPort port)
    {
        _port = port;
        _server = new BoardServer(law, this, this);
        _request = new byte[LinkProtocol.LongestPayload(law.Settings.JointCount)];
        _reply = new byte[LinkProtocol.LongestReply(law.Settings.JointCount)];
    }

    /// <summary>Waits for a message, and answers it. Returns false once the link has closed.</summary>
    public bool Serve() => _server.Serve(timeoutMilliseconds: -1);

    int IByteChannel.Read(byte[] buffer, int offset, int count, int timeoutMilliseconds)
    {
        int value = _port.Read();
        if (value < 0)
        {
            return -1;
        }

        buffer[offset] = (byte)value;
        return 1;
    }

    bool IByteChannel.Write(byte[] buffer, int offset, int count)
    {
        _port.Write(buffer, offset, count);
        return true;
    }

    bool IFurtherMessages.Knows(MessageType type) => type is Evaluate or Profile or SetLaw;

    bool IFurtherMessages.Answer(BoardEnd link)
    {
        FrameReader reader = link.Reader;
        for (int i = 0; i < reader.PayloadBytes; i++)
        {
            _request[i] = (byte)reader.TakeInteger(1);
        }

        int length = _port.AnswerForBareLaw((int)reader.Type, _request, reader.PayloadBytes, _reply);
        if (length < 0)
        {
            return link.Refuse(RefusalReason.WrongLength);
        }

        link.Writer.Begin((MessageType)((int)reader.Type | ReplyBit), reader.Sequence);
        for (int i = 0; i < length; i++)
        {
            link.Writer.PutInteger(_reply[i], 1);
        }

        return link.Writer.Send();
    }

    /// <summary>The C calls it if an exception ends <see cref="Serve"/>.</summary>
    internal void StopAfterException() => _server.Loop.Trip(Fault.Exception);
}
