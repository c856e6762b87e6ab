using System.Text;
using ImpedanceCodegen.Bridge.Devices;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Devices;

public class DecimalTextTests
{
    [TestCase("0", 0)]
    [TestCase("-12.345678", -12.345678)]
    [TestCase("2147483647", 2147483647)]
    [TestCase("214748364.8", 214748364.8)]
    [TestCase("123456789012.345", 123456789012.345)]
    [TestCase("0.000000000000123", 1.23e-13)]
    [TestCase("inf", double.MaxValue)]
    public void A_plain_number_is_read_exactly(string text, double value) =>
        Assert.That(Parse(text), Is.EqualTo(value));

    [Test]
    public void Anything_else_is_NaN(
        [Values("", "-", ".", ".5", "-.5", "5.", "1.2.3", "1..2", "1e3", "1 ", "--1")] string text
    ) => Assert.That(Parse(text), Is.NaN);

    private static double Parse(string text) =>
        DecimalText.Parse(Encoding.ASCII.GetBytes($"9{text}9"), 1, 1 + text.Length);
}
