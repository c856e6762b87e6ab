namespace ImpedanceCodegen.Bridge.Can;

/// <summary>The four bits in which a frame states its length, which CAN calls the DLC.</summary>
internal static class CanLengthCode
{
    public const int Largest = 15;

    private static readonly int[] Lengths = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64 };
    private static readonly byte[] Codes = BuildCodes();

    public static int ToLength(int code) => Lengths[code];

    /// <summary>The smallest code whose length holds the bytes, or the largest code if none does.</summary>
    public static int FromLength(int bytes)
    {
        if (bytes < 0)
        {
            return 0;
        }

        return bytes < Codes.Length ? Codes[bytes] : Largest;
    }

    private static byte[] BuildCodes()
    {
        var codes = new byte[Lengths[Largest] + 1];
        int code = 0;
        for (int bytes = 0; bytes < codes.Length; bytes++)
        {
            if (Lengths[code] < bytes)
            {
                code++;
            }

            codes[bytes] = (byte)code;
        }

        return codes;
    }
}
