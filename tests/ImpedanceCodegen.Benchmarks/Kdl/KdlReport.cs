using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Benchmarks.Kdl;

/// <summary>Prints the figures of versus-kdl, as a table and then as one line of JSON.</summary>
internal sealed class KdlReport(Spec spec, TimedWork kdl, TimedLaw with, TimedLaw without)
{
    private string? ProblemWithCycles => with.ProblemWithCycles() ?? without.ProblemWithCycles();

    public void Print()
    {
        Console.WriteLine(
            $"{spec.Name}, in {spec.Loop.Precision.Keyword()}: "
                + $"KDL and the generated laws agree on {Samples.Count} states."
        );
        PrintOperations();
        Console.WriteLine();
        Console.WriteLine(
            $"KDL's forward dynamics alone takes {kdl.Nanoseconds:F0} ns (medians of {TimedWork.Rounds} rounds)."
        );
        Console.WriteLine($"{"Gravity compensation", -24}{"With", 22}{"Without", 22}{"With / without", 17}");
        PrintRow("The law's step in C#", law => law.DotnetStep);
        PrintRow("The law's step in C", law => law.CStep);
        if (ProblemWithCycles is { } problem)
        {
            Console.WriteLine($"The whole cycle has no figures: {problem}.");
        }
        else
        {
            PrintRow("The whole cycle in C#", law => law.DotnetCycle);
            PrintRow("The whole cycle in C", law => law.CCycle);
        }

        Console.WriteLine(Json().ToJsonString());
    }

    private void PrintOperations()
    {
        Console.WriteLine($"Without gravity compensation, one step is {OperationCount.Of(without.Law.Step)}.");
        Console.WriteLine($"With it, one step is {OperationCount.Of(with.Law.Step)}:");
        IEnumerable<Node> operations = with.Law.Step.Live.Where(node => node.Left is not null);
        foreach (IGrouping<string, Node> part in operations.GroupBy(node => node.Section.Comment.Split(':', ',')[0]))
        {
            Console.WriteLine($"{part.Count(), 8}  {part.Key}");
        }
    }

    private void PrintRow(string title, Func<TimedLaw, TimedWork> pick)
    {
        double ratio = pick(with).TimesAsLongAs(pick(without));
        Console.WriteLine($"{title, -24}{Cell(pick(with)), 22}{Cell(pick(without)), 22}{ratio, 17:F2}");

        string Cell(TimedWork timing) => $"{timing.Nanoseconds:F0} ns, {kdl.TimesAsLongAs(timing), 4:F1}x KDL";
    }

    /// <summary>The figures at the top are of the spec as it is written.</summary>
    private JsonObject Json()
    {
        TimedLaw asWritten = spec.Impedance.GravityCompensation ? with : without;
        return new JsonObject
        {
            ["kdl_ns"] = Math.Round(kdl.Nanoseconds, 1),
            ["dotnet_ns"] = Math.Round(asWritten.DotnetStep.Nanoseconds, 1),
            ["c_ns"] = Math.Round(asWritten.CStep.Nanoseconds, 1),
            ["bytes_per_step"] = (double)asWritten.DotnetStep.BytesInRound / TimedLaw.StepsInRound,
            ["with_gravity_compensation"] = Json(with),
            ["without_gravity_compensation"] = Json(without),
        };
    }

    private JsonObject Json(TimedLaw law)
    {
        var figures = new JsonObject
        {
            ["dotnet_ns"] = Math.Round(law.DotnetStep.Nanoseconds, 1),
            ["c_ns"] = Math.Round(law.CStep.Nanoseconds, 1),
        };
        if (ProblemWithCycles is null)
        {
            figures["dotnet_cycle_ns"] = Math.Round(law.DotnetCycle.Nanoseconds, 1);
            figures["c_cycle_ns"] = Math.Round(law.CCycle.Nanoseconds, 1);
            figures["bytes_in_cycles"] = law.DotnetCycle.BytesInRound;
        }

        return figures;
    }
}
