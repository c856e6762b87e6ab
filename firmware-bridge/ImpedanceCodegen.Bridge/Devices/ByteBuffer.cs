namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>A message that is being built, in memory that is allocated once.</summary>
internal sealed class ByteBuffer
{
    public ByteBuffer(int capacity) => Bytes = new byte[capacity];

    public byte[] Bytes { get; }

    public int Length { get; private set; }

    public void Clear() => Length = 0;

    /// <summary>Appends the lowest byte of the value.</summary>
    public void Put(int value)
    {
        int at = Length;
        Bytes[at] = (byte)value;
        Length = at + 1;
    }

    /// <summary>Appends each byte of another buffer as two of these sixteen digits.</summary>
    public void PutHex(ByteBuffer source, string digits)
    {
        const int DigitMask = 0xF;
        byte[] bytes = Bytes;
        byte[] values = source.Bytes;
        int count = source.Length;
        int at = Length;
        for (int i = 0; i < count; i++)
        {
            int value = values[i];
            bytes[at] = (byte)digits[(value >> 4) & DigitMask];
            bytes[at + 1] = (byte)digits[value & DigitMask];
            at += 2;
        }

        Length = at;
    }

    public void Put(string text)
    {
        byte[] bytes = Bytes;
        int start = Length;
        for (int i = 0; i < text.Length; i++)
        {
            bytes[start + i] = (byte)text[i];
        }

        Length = start + text.Length;
    }
}
