using System.Text.RegularExpressions;

namespace ImpedanceCodegen.Tests.Manual;

/// <summary>
/// Follows the tutorial. A `sh` block is run, and a `text` block is what the last command printed. A comment above a
/// block or a picture names a file: to save the block as, to paste its tables into, that it is an excerpt of, or whose
/// plots the picture shows. With IMPEDANCE_UPDATE_SNAPSHOTS set, the output and the pictures are written anew.
/// </summary>
[Parallelizable(ParallelScope.All)]
internal sealed class TutorialTests
{
    private const int PictureWidth = 1200;
    private const int PictureHeight = 345;

    private static readonly Regex Step = new(
        @"(?ms)^(?:<!-- (?<action>\w+): (?<file>[^;\s]+)(?:; (?<plot>[^;\n]+?))* -->\n)?"
            + @"(?:```(?<language>\w+)\n(?<block>.*?)^```|!\[[^\]]*\]\((?<picture>[^)]+)\))"
    );

    public static Page Tutorial { get; } = new("docs/tutorial.md");

    private static bool Updates => Environment.GetEnvironmentVariable("IMPEDANCE_UPDATE_SNAPSHOTS") is not null;

    [Test]
    [Category("Long")]
    public void The_tutorials_commands_print_what_it_shows()
    {
        Repository.Tool("python3");
        using var folder = new TutorialFolder();
        string printed = "";
        int compared = 0;
        string refreshed = Step.Replace(Tutorial.Text, Follow);
        if (Updates)
        {
            File.WriteAllText(Repository.PathOf(Tutorial.Path), refreshed);
        }

        Assert.That(compared, Is.EqualTo(Tutorial.Blocks("text").Length).And.GreaterThan(5));
        Assert.That(
            refreshed.Split('\n'),
            Is.EqualTo(Tutorial.Text.Split('\n')),
            "If the change is meant, run this test with IMPEDANCE_UPDATE_SNAPSHOTS=1, and reread the page."
        );

        string Follow(Match step)
        {
            string shown = step.Groups["block"].Value;
            string block = shown;
            if (step.Groups["language"].Value == "sh")
            {
                printed = string.Concat(block.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(folder.Run));
            }
            else if (step.Groups["language"].Value == "text")
            {
                block = OutputBlock.Refreshed(shown, printed);
                compared++;
            }

            Act(step, block, folder);
            return block == shown ? step.Value : step.Value.Replace(shown, block);
        }
    }

    [TestCase("a 1\nb 2\nc 3\n", true)]
    [TestCase("...\nb 2\n...\n", true)]
    [TestCase("a 1\n...\nc 3\n", true)]
    [TestCase("a 1\nb 2\n", false)]
    [TestCase("b 2\nc 3\n", false)]
    [TestCase("...\nb 2.1\n...\n", false)]
    [TestCase("a 1\nc 3\n...\n", false)]
    [TestCase("a 1\nb 2\nc 3\nd 4\n", false)]
    public void A_block_is_right_only_if_it_shows_the_output(string block, bool isRight) =>
        Assert.That(OutputBlock.Refreshed(block, "a 1\nb 2\nc 3\n") == block, Is.EqualTo(isRight));

    private static void Act(Match step, string block, TutorialFolder folder)
    {
        string file = step.Groups["file"].Value;
        switch (step.Groups["action"].Value)
        {
            case "":
                break;
            case "save":
                File.WriteAllText(folder.PathOf(file), block);
                break;
            case "paste":
                folder.PasteTables(file, block);
                break;
            case "excerpt":
                Assert.That(File.ReadAllText(folder.PathOf(file)), Does.Contain(block));
                break;
            case "plots":
                Picture(step, folder);
                break;
            default:
                Assert.Fail($"This test cannot follow '{step.Value}'.");
                break;
        }
    }

    /// <summary>The report must have the plots. Pixels depend on the browser, so they are not compared.</summary>
    private static void Picture(Match step, TutorialFolder folder)
    {
        var report = new ReportPage(File.ReadAllText(folder.PathOf(step.Groups["file"].Value)));
        string plots = report.WithOnly(step.Groups["plot"].Captures.Select(title => title.Value));
        if (Updates)
        {
            string page = folder.PathOf("plots.html");
            File.WriteAllText(page, plots);
            string picture = Repository.PathOf("docs", step.Groups["picture"].Value);
            Browser.Screenshot(page, picture, PictureWidth, PictureHeight);
        }
    }
}
