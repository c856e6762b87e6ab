namespace ImpedanceCodegen.Bridge;

/// <summary>A serial port, or anything that carries bytes like one. Neither method throws or allocates.</summary>
public interface IByteChannel
{
    /// <summary>
    /// Reads what has arrived, waiting only if nothing has. Returns the count, 0 after the timeout, or −1 if the other
    /// end is gone. A negative timeout waits without end.
    /// </summary>
    int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds);

    /// <summary>Writes all the bytes. Returns false if the other end is gone or does not take them.</summary>
    bool Write(byte[] buffer, int offset, int count);
}
