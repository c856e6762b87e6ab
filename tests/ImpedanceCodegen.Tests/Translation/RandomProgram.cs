using System.Text;

namespace ImpedanceCodegen.Tests.Translation;

/// <summary>
/// Seeded C# that leans on what C leaves open: overflow, shifts, division, indices at the edge of their arrays, and the
/// order of operands with side effects.
/// </summary>
internal sealed class RandomProgram(int seed)
{
    public const int Methods = 30;

    private static readonly string[] Operators = ["+", "-", "*", "&", "|", "^", "<<", ">>", "/", "%"];
    private static readonly string[] Comparisons = ["<", "<=", "==", "!=", ">", ">="];
    private static readonly string[] Leaves = ["a", "b", "x", "y", "_state", "_three", "_small", "_items.Length"];
    private static readonly string[] Numbers =
    [
        "1",
        "2",
        "3",
        "4",
        "7",
        "31",
        "33",
        "255",
        "(-1)",
        "(-5)",
        "0x7FFFFFFF",
    ];
    private static readonly string[] Arrays = ["_items", "_table", "_moving", "_parts[1].Items"];

    private readonly Random _random = new(seed);
    private readonly List<string> _counters = [];
    private int _method;

    public string Source()
    {
        var methods = new StringBuilder();
        for (_method = 0; _method < Methods; _method++)
        {
            string body = $"int x = a ^ 5; int y = b & 3; {Statements(3)} return {Number(3)};";
            methods.AppendLine(FormattableString.Invariant($"int M{_method}(int a, int b) {{ {body} }}"));
        }

        string arms = string.Concat(Enumerable.Range(0, Methods).Select(index => $"{index} => M{index}(a, b), "));
        return $$"""
            using System;
            public abstract class Part
            {
                public readonly int[] Items;
                public int Count;
                protected Part(int length) { Items = new int[length]; }
                public virtual int Take(int value) => Count += value;
            }
            public sealed class Plain : Part { public Plain() : base(2) { } }
            public sealed class Indexed : Part
            {
                public Indexed() : base(5) { }
                public override int Take(int value) => Items[value & 7] = base.Take(1);
            }
            public sealed class Sample
            {
                private readonly int[] _items = { 1, 2, 3, 4 };
                private readonly int[] _table = { 0, 3, 1, 2, 5, 2, 7, 4 };
                private readonly Part[] _parts = { new Plain(), new Indexed(), new Plain() };
                private readonly int _three = 3;
                private int[] _moving = new int[3];
                private int _state;
                private byte _small;
                public long Run(int which, int a, int b) => ((long)(which switch { {{arms}} _ => 0 }) << 20) + Sum();
                int Sum() => _state + _small + _items[0] + 3 * _items[3] + _parts[0].Count + 5 * _parts[1].Count;
                int Touch(int value) => _state = _state * 31 + value;
                int Item(int index) => _items[index];
                static int Swap(ref int variable, int value) { int old = variable; variable = value; return old; }
                {{methods}}
            }
            """;
    }

    private string Pick(IReadOnlyList<string> options) => options[_random.Next(options.Count)];

    private string Statements(int depth) =>
        string.Join("\n", Enumerable.Range(0, _random.Next(1, 4)).Select(_ => Statement(depth)));

    private string Statement(int depth) =>
        _random.Next(depth == 0 ? 5 : 13) switch
        {
            0 => $"x = {Number(2)};",
            1 => $"{Place(1)} {Pick(Operators)}= {Number(2)};",
            2 => $"{Place(2)} = {Number(2)};",
            3 => Pick(["_small++;", "_small += (byte)a;", "_moving = _items;", "_moving = _parts[0].Items;"]),
            4 =>
                $"if ({Condition(1)}) {(_counters.Count > 0 ? Pick(["break;", "continue;"]) : $"return {Number(1)};")}",
            5 or 6 => $"if ({Condition(2)}) {{ {Statements(depth - 1)} }} else {{ {Statements(depth - 1)} }}",
            7 or 8 or 9 => Loop(depth),
            10 => $"try {{ {Statements(depth - 1)} }} catch (Exception) {{ {Statements(0)} }}",
            11 => $"try {{ {Statements(depth - 1)} }} finally {{ Touch({Number(1)}); }}",
            _ =>
                $"switch ({Number(1)} & 3) {{ case 0: x++; break; case 1 when {Condition(1)}: y = b; break; default: Touch(9); break; }}",
        };

    private string Loop(int depth)
    {
        string counter = FormattableString.Invariant($"i{_counters.Count}");
        string end = Pick([Pick(Arrays) + ".Length", "4", "5", "_three", "(a & 7)", $"6 && {Condition(1)}"]);
        _counters.Add(counter);
        string body = Statements(depth - 1);
        _counters.Remove(counter);
        return $"for (int {counter} = {Pick(["0", "0", "1", "-1"])}; {counter} < {end}; {counter}++) {{ {body} }}";
    }

    private string Place(int depth) =>
        _random.Next(4) switch
        {
            0 => Pick(["x", "_state"]),
            1 => $"_parts[{Index(depth)}].Count",
            _ => $"{Pick(["_items", "_moving"])}[{Index(depth)}]",
        };

    private string Index(int depth) =>
        _random.Next(6) switch
        {
            0 or 1 when _counters.Count > 0 => Pick(_counters),
            2 => $"{Number(depth)} & 3",
            3 => $"{Number(depth)} % _three",
            4 => $"_table[{Number(depth)} & 7] >> 1",
            _ => $"{Number(depth)} & 1",
        };

    private string Condition(int depth) =>
        _random.Next(depth == 0 ? 1 : 7) switch
        {
            1 => $"({Condition(depth - 1)} {Pick(["&&", "||", "|", "^"])} {Condition(depth - 1)})",
            2 => $"!{Condition(depth - 1)}",
            3 => $"(({Number(depth)} + a) is < 0 or (> 2 and not 7))",
            4 => $"(_parts[{Index(0)}] is Indexed)",
            _ => $"({Number(depth)} {Pick(Comparisons)} {Number(depth)})",
        };

    /// <summary>The left of an operator is never a constant, so C# refuses none for overflow.</summary>
    private string Number(int depth) =>
        _random.Next(depth == 0 ? 1 : 16) switch
        {
            0 => Pick([.. Leaves, .. _counters]),
            1 or 2 => $"({Number(depth - 1)} {Pick(Operators)} {Number(depth - 1)})",
            3 or 4 or 5 => $"({Number(depth - 1)} {Pick(Operators)} {Pick(Numbers)})",
            6 => $"{Pick(Arrays)}[{Index(depth - 1)}]",
            7 => $"Touch({Number(depth - 1)})",
            8 => Pick([$"({Place(depth - 1)}++)", $"(--{Place(depth - 1)})", $"(x = {Number(depth - 1)})"]),
            9 => $"({Condition(depth - 1)} ? {Number(depth - 1)} : {Number(depth - 1)})",
            10 => $"(int)({Pick(["byte", "sbyte", "short", "char", "uint"])})({Pick(["-", "~"])}{Number(depth - 1)})",
            11 => $"(int)((({Pick(["long", "uint", "ulong"])}){Number(depth - 1)} * 77777) >> {Number(depth - 1)})",
            12 => $"Swap(ref x, {Number(depth - 1)})",
            13 => $"_parts[{Index(depth - 1)}].Take({Number(depth - 1)})",
            14 when _method > 0 && _method % 3 == 0 => FormattableString.Invariant(
                $"M{_method - 1}(b: {Number(depth - 1)}, a: {Number(depth - 1)})"
            ),
            _ => $"Item({Index(depth - 1)})",
        };
}
