using System.CommandLine;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Cli;
using ImpedanceCodegen.Cli.Live;
using ImpedanceCodegen.Tests.Hil.Live;

namespace ImpedanceCodegen.Tests.Manual;

[Parallelizable(ParallelScope.All)]
internal sealed class CommandTests
{
    private const string InCheckout = "dotnet run --project hil/ImpedanceCodegen.Cli --";

    private static readonly string[] TakePaths = ["new", "--out", "--baseline", "--log"];

    /// <summary>The tutorial has a test of its own.</summary>
    private static IEnumerable<TestCaseData> WithCommands =>
        Page.All.Where(page => page.Blocks("sh").Length > 0 && page != TutorialTests.Tutorial).Select(CaseOf);

    /// <summary>As in a fresh checkout: examples are read from it, and all else is in an empty folder.</summary>
    [TestCaseSource(nameof(WithCommands))]
    [LongAfter(4)]
    public void A_pages_commands_pass_in_their_order(Page page)
    {
        using var host = new LockStepHost();
        string folder = host.Files.Folder;
        foreach (string line in page.ShellLines)
        {
            switch (line.Replace(InCheckout, "impedance").Split(' '))
            {
                case ["impedance", ..] when line.Contains(Hil.Reference.ReferenceModelTests.PapersExperiment):
                    break;
                case ["impedance", .. string[] words]:
                    RequireTools(words);
                    host.Command([.. words.Select((word, index) => IsPath(words, index) ? Placed(word) : word)])
                        .Expect(0);
                    break;
                case ["cd", string name]:
                    folder = Placed(name);
                    break;
                case ["cp", string from, _]:
                    Assert.That(Placed(from), Does.Exist);
                    break;
                case ["dotnet", "run"]:
                    Assert.That(Directory.GetFiles(folder, "*.csproj"), Has.Length.EqualTo(1), line);
                    break;
                case ["dotnet", ..]:
                    Assert.That(DotnetCommandCheck.Problems(line), Is.Empty, line);
                    break;
                case [string script] when script.StartsWith(".ci/", StringComparison.Ordinal):
                    Assert.That(Repository.PathOf(script), Does.Exist);
                    break;
                default:
                    Assert.Fail($"This test cannot check '{line}'.");
                    break;
            }
        }

        string Placed(string path) =>
            path.StartsWith("examples/", StringComparison.Ordinal)
                ? Repository.PathOf(path)
                : Path.Combine(folder, path);
    }

    [Test]
    public void The_commands_that_need_hardware_have_the_right_options()
    {
        string[] commands =
        [
            .. Page.All.SelectMany(page =>
                Regex
                    .Matches(page.Prose, @"(?m)(?:^    |`)impedance (\w+ [\w./-]+\.(?:toml|csv)[^`#\n]*)")
                    .Select(match => match.Groups[1].Value.Trim())
            ),
        ];
        Assert.That(commands, Has.Length.GreaterThan(10));
        Assert.That(
            commands.SelectMany(command =>
                ImpedanceCommand
                    .Create(new SystemHost())
                    .Parse(command)
                    .Errors.Select(error => $"{command}: {error.Message}")
            ),
            Is.Empty
        );
    }

    [Test]
    public void Every_command_and_option_is_in_the_manual()
    {
        string manual = string.Concat(Page.All.Select(page => page.Text));
        string reference = new Page("docs/commands.md").Text;
        IList<Command> commands = ImpedanceCommand.Create(new SystemHost()).Subcommands;
        Assert.That(
            commands
                .Where(command => !Regex.IsMatch(reference, $"(?m)^## .*`{command.Name}[ `]"))
                .Select(command => command.Name),
            Is.Empty
        );
        Assert.That(
            commands
                .SelectMany(command => command.Options)
                .Where(option => !Regex.IsMatch(manual, option.Name + @"(?![\w-])"))
                .Select(option => option.Name),
            Is.Empty
        );
    }

    private static TestCaseData CaseOf(Page page)
    {
        bool buildsFirmware = page.ShellLines.Any(line => line.Contains("stm32f405", StringComparison.Ordinal));
        return buildsFirmware ? new TestCaseData(page).SetCategory("Long") : new TestCaseData(page);
    }

    private static void RequireTools(string[] words)
    {
        if ((words is ["hil", ..] && words.Contains("cortex-m4")) || words.Contains("stm32f405"))
        {
            Repository.Tool("arm-none-eabi-gcc");
            Repository.Tool("qemu-system-arm");
        }
    }

    private static bool IsPath(string[] words, int index) =>
        index > 0 && (TakePaths.Contains(words[index - 1]) || Regex.IsMatch(words[index], @"\.(toml|csv)$"));
}
