namespace ImpedanceCodegen.Tests.ArchitectureRules;

public class LongCasesTests
{
    [Test]
    [LongAfter(2)]
    public void Only_the_later_cases_are_long([Values(4, 3, 2, 1)] int casesLeft) =>
        Assert.That(
            TestContext.CurrentContext.Test.Properties["Category"].Contains("Long"),
            Is.EqualTo(casesLeft <= 2)
        );
}
