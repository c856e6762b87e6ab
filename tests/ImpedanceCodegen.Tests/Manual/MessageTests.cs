using System.Text.RegularExpressions;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Live;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.ArchitectureRules;

namespace ImpedanceCodegen.Tests.Manual;

/// <summary>A user of the packages has the messages, and may not have the manual.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class MessageTests
{
    private static readonly Regex PagePath = new(@"docs/|\w\.md\b");

    private static IEnumerable<Fault> Faults => Enum.GetValues<Fault>().Where(fault => fault != Fault.None);

    [Test]
    public void No_message_template_or_schema_points_to_a_page()
    {
        IEnumerable<string> inCode = SourceFile.Product.SelectMany(file =>
            file.Root.DescendantTokens().Where(token => PagePath.IsMatch(token.Text)).Select(_ => file.Path)
        );
        IEnumerable<string> inShippedText = SourceFile
            .ProductFolders.SelectMany(folder => Repository.Files(folder, "*.in"))
            .Concat(Repository.Files("schemas", "*.json"))
            .Append(Repository.PathOf("examples", "python", "impedance_client.py"))
            .Where(path => PagePath.IsMatch(File.ReadAllText(path)));
        Assert.That(inCode.Concat(inShippedText), Is.Empty);
    }

    [Test]
    public void Each_fault_has_a_cause_and_a_cure_of_its_own()
    {
        FaultAdvice[] advice = [.. Faults.Append((Fault)byte.MaxValue).Select(FaultAdvice.For)];
        Assert.That(advice.Select(each => each.Cause), Is.Unique.And.All.EndsWith("."));
        Assert.That(advice.Select(each => each.Cure), Is.Unique.And.All.EndsWith("."));
    }

    [Test]
    public void A_cure_names_only_keys_that_exist()
    {
        string schema = File.ReadAllText(Repository.PathOf("schemas", "impedance.schema.json"));
        string advice = string.Join(' ', Faults.Select(FaultAdvice.For));
        string[] keys = [.. Regex.Matches(advice, @"\w+_\w+|(?<=\[)\w+(?=\])").Select(key => key.Value)];
        Assert.That(keys, Has.Length.GreaterThan(10));
        Assert.That(keys.Where(key => !schema.Contains($"\"{key}\":")), Is.Empty);
    }

    [Test]
    public void A_fault_prints_its_cure_also_after_what_the_device_told(
        [Values("", "The port is gone.")] string problem
    )
    {
        foreach (Fault fault in Faults)
        {
            var met = new FaultEvent(fault, Joint: 1, Seconds: 2, problem) { JointLabel = "joint 1" };
            Assert.That(met.ToString(), Does.Contain(problem).And.EndWith(FaultAdvice.For(fault).Cure));
        }
    }
}
