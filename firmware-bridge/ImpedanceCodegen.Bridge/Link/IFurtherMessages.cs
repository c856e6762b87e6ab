namespace ImpedanceCodegen.Bridge.Link;

/// <summary>Messages that one kind of firmware answers besides the link's own, after the handshake.</summary>
internal interface IFurtherMessages
{
    bool Knows(MessageType type);

    /// <summary>Answers the frame that has just been received. Returns false if the reply could not be sent.</summary>
    bool Answer(BoardEnd link);
}
