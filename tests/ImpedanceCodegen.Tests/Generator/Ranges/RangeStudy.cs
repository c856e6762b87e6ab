using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Loops;
using MathNet.Numerics.Statistics;

namespace ImpedanceCodegen.Tests.Generator.Ranges;

/// <summary>
/// Holds the certificate against <see cref="DenseSearch"/>. Every joint here is stable at its corners, so a
/// certificate that judged by corners alone would pass them all.
/// </summary>
public class RangeStudy
{
    private const int PlantsInRanges = 4000;
    private const int PlantsBelowWall = 1500;
    private const int ProgressEvery = 100;

    // The printed wall is a hundredth below an unstable one, and then rounded down.
    private const double WallMargin = 1.025;

    [Test]
    public void A_few_specs_that_pass_have_no_unstable_plant() => Run(Enumerable.Range(16, 6));

    [TestCase(53, false, Description = "A narrow band at the Nyquist frequency, beside a wide one")]
    [TestCase(95, false, Description = "The thin tip of a ridge at the Nyquist frequency")]
    [TestCase(325, false, Description = "The peaks against stiff walls crowd out a narrow band of soft ones")]
    [TestCase(551, false, Description = "The peaks against stiff walls crowd out a narrow band of soft ones")]
    [TestCase(594, true, Description = "A narrow alias near the rate, at the most damped corner")]
    [TestCase(646, false, Description = "A ridge that falls with the link's inertia")]
    [TestCase(685, false, Description = "A ridge along the Nyquist frequency")]
    [TestCase(911, false, Description = "A narrow band beside the Nyquist frequency")]
    [TestCase(1222, true, Description = "A narrow band beside the Nyquist frequency")]
    [LongAfter(2)]
    public void No_plant_is_unstable_below_a_wall_that_is_hard_to_find(int seed, bool passes)
    {
        Verdict verdict = Judge(seed);
        Assert.That(verdict.Passes, Is.EqualTo(passes));
        Assert.That(verdict.HoleBelowWall, Is.Null);
    }

    [Test]
    [Explicit("It takes about ten minutes. Its times mean something only if it runs alone.")]
    public void Two_thousand_specs_that_pass_have_no_unstable_plant() => Run(Enumerable.Range(0, 2000));

    private static void Run(IEnumerable<int> seeds)
    {
        Verdict[] verdicts = [.. seeds.Select(Judge)];
        Verdict[] passed = [.. verdicts.Where(verdict => verdict.Passes)];
        Verdict[] withHoles = [.. verdicts.Where(verdict => verdict.Hole is not null)];
        int tolerancesProved = passed.Count(verdict => verdict.TolerancesProved);
        int contactProved = passed.Count(verdict => verdict.ContactProved);
        long plants = verdicts.Sum(verdict => (long)verdict.PlantsTried);
        TestContext.Out.WriteLine(
            $"{verdicts.Length} specs pass by their corners, and a search of {plants} plants finds holes in "
                + $"{withHoles.Length}. The certificate passes {passed.Length}, and proves the tolerances of "
                + $"{tolerancesProved} and the contact of {contactProved}."
        );
        PrintTimes("passes", passed);
        PrintTimes("refuses", [.. verdicts.Except(passed)]);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(passed, Is.Not.Empty);
            Assert.That(withHoles, Is.Not.Empty, "Judged by corners alone, the study must fail.");
            Assert.That(withHoles.Where(verdict => verdict.Passes || verdict.ContactProved), Is.Empty);
            Assert.That(passed.Where(verdict => verdict.WallIsWithinContact), Is.Empty);
            Assert.That(verdicts.Where(verdict => verdict.HoleBelowWall is not null), Is.Empty);
        }
    }

    private static void PrintTimes(string outcome, Verdict[] verdicts)
    {
        // The first ones include compiling the compiler.
        double[] times = [.. verdicts.Skip(verdicts.Length / 50).Select(verdict => verdict.Milliseconds)];
        TestContext.Out.WriteLine(
            $"CPU time of a compilation that {outcome}: median {times.Median():0} ms, "
                + $"95th percentile {times.Percentile(95):0} ms, worst {times.Maximum():0} ms."
        );
    }

    private static Verdict Judge(int seed)
    {
        StudyJoint joint = StudyJoints.Draw(seed);
        TimeSpan before = Environment.CpuUsage.TotalTime;
        Certificate certificate = joint.Spec.Compile().Certificate!;
        TimeSpan spent = Environment.CpuUsage.TotalTime - before;

        var search = new DenseSearch(joint);
        StudyPlant? hole = search.Densely(joint, PlantsInRanges);
        StudyPlant? belowWall = certificate.StiffestWall is { } wall
            ? search.Densely(joint.AgainstWall(wall), PlantsBelowWall)
            : null;
        var verdict = new Verdict
        {
            Seed = seed,
            Passes = certificate.Passes,
            TolerancesProved = IsProved("tolerances"),
            ContactProved = hole is null ? IsProved("contact") : ProofAccepts(joint),
            Hole = hole,
            HoleBelowWall = belowWall,
            WallIsWithinContact = certificate.StiffestWall * WallMargin < joint.Plant.ContactStiffness,
            PlantsTried = search.PlantsTried,
            Milliseconds = spent.TotalMilliseconds,
        };
        if ((verdict.Passes && hole is not null) || belowWall is not null || seed % ProgressEvery == 0)
        {
            TestContext.Progress.WriteLine(verdict);
        }

        return verdict;

        bool IsProved(string check) => certificate.Findings.Single(finding => finding.Name == check).IsProved;
    }

    /// <summary>Asks the proof itself, since the certificate's search could hide a wrong one.</summary>
    private static bool ProofAccepts(StudyJoint joint)
    {
        var model = new LoopModel(joint.Spec.Compile(certify: false).Law!);
        return RangeProof.Of(model, new PlantFamily(model.Spec, model.Law.Design.Links).Groups[^1]).IsProved;
    }

    private sealed record Verdict
    {
        public required int Seed { get; init; }

        public required bool Passes { get; init; }

        public required bool TolerancesProved { get; init; }

        public required bool ContactProved { get; init; }

        public required StudyPlant? Hole { get; init; }

        public required StudyPlant? HoleBelowWall { get; init; }

        /// <summary>The certificate's own search for the wall met an unstable plant of [contact].</summary>
        public required bool WallIsWithinContact { get; init; }

        public required int PlantsTried { get; init; }

        public required double Milliseconds { get; init; }
    }
}
