using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// A file beside the spec, which says that its [hardware] has passed the first-run check, and what that left out.
/// </summary>
internal sealed class CheckRecord(string specPath, Spec spec)
{
    private const string Cure = "Run with --check first. --skip-check closes the loop without it.";

    private readonly HardwareSpec _hardware = JointDevices.HardwareOf(spec);

    public string Path { get; } = specPath + ".checked";

    /// <summary>Throws unless the record covers all that the loop relies on. Returns what was not checked.</summary>
    public string[] Require()
    {
        string text = TextFile.ProblemWithNamed(Path) is null ? TextFile.Read(Path) : "";
        bool isLegacy = LegacyCheckFormat.Recognises(text);
        PassedCheck? passed = isLegacy ? LegacyCheckFormat.Read(text, spec) : CheckFormat.Read(text, spec, _hardware);
        if (passed is null)
        {
            string history = File.Exists(Path) ? "has changed since it passed" : "has not passed";
            throw new BadInputException(
                $"[hardware] {history} the first-run check, and a reversed sign makes a joint run away. {Cure}"
            );
        }

        if (passed.Uncovered is [Reliance first, ..])
        {
            string why = isLegacy
                ? "its record is from a release before 0.3.0, which does not show that this was examined"
                : "the loop did not rely on this then, so it was not examined";
            throw new BadInputException(
                $"The first-run check must be made again. The loop relies on {first.Signal} on joint {first.Joint}. "
                    + $"[hardware] has passed the check, but {why}. "
                    + $"A wrong scale or sign there can make the joint run away. {Cure}"
            );
        }

        return passed.Gaps;
    }

    /// <summary>A check that fails takes an earlier pass back, unless it was only stopped.</summary>
    public void Update(IReadOnlyList<FirstRunFinding> findings)
    {
        FirstRunFinding[] failures = [.. findings.Where(finding => finding.Outcome == FirstRunOutcome.Fail)];
        if (failures.Length == 0)
        {
            // The folder writes the file whole or not at all.
            using var folder = new OutputFolder(System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!);
            folder.Write(System.IO.Path.GetFileName(Path), CheckFormat.Write(_hardware, findings));
            folder.Commit();
        }
        else if (failures.Any(failure => failure.Name != FirstRunFinding.Stopped))
        {
            File.Delete(Path);
        }
    }
}
