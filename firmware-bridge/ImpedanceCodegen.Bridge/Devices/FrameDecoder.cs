namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>
/// What a <see cref="SerialTransport"/> needs of a protocol. After each byte the decoder is asked whether a frame ends
/// there. It looks back from the end, so a damaged frame cannot take the next one with it, and how the bytes were
/// chunked makes no difference.
/// </summary>
internal abstract class FrameDecoder
{
    /// <summary>Whether a frame that is due has yet to come.</summary>
    public abstract bool AwaitsFrame { get; }

    /// <summary>The decoder is not asked about fewer bytes than this.</summary>
    public virtual int ShortestFrame => 1;

    /// <summary>Nor is it asked after a byte that is higher than this, which spares most calls for text.</summary>
    public virtual int HighestLastByte => byte.MaxValue;

    /// <summary>Takes the frame that ends the first <paramref name="length"/> bytes. False if none does.</summary>
    public abstract bool TakeFrame(byte[] input, int length);
}
