namespace NanoBoard;

internal static class Program
{
    public static void Main()
    {
        var firmware = new Firmware(new Esp32Board());
        while (true)
        {
            firmware.RunCycle();
        }
    }
}
