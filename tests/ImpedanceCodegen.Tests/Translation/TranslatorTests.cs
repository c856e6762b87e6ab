using ImpedanceCodegen.Translator.Programs;
using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Tests.Translation;

/// <summary>Holds the C to what .NET does with the same C#.</summary>
public class TranslatorTests
{
    private const string Objects = """
        using System;
        public enum Mode { Off, Slow = 5, Fast }
        public interface IShape { int Sides { get; } double Area(double size); }
        public interface IRound { int Turns { get; set; } }
        public abstract class Shape : IShape
        {
            protected Shape(string name) { Name = name; }
            public string Name { get; }
            public virtual int Sides => 0;
            public abstract double Area(double size);
        }
        public class Square : Shape
        {
            public Square() : base("squ\"are??/\n") { }
            public override int Sides => 4;
            public override double Area(double size) => size * size;
        }
        public sealed class Cube : Square { public override double Area(double size) => 6 * base.Area(size); }
        public sealed class Disc : Shape, IRound
        {
            public Disc() : base("disc") { }
            public int Turns { get; set; }
            public override double Area(double size) => (float)size * 0.785f;
        }
        public sealed class Unused : Shape
        {
            public Unused() : base("") { }
            public override double Area(double size) => Math.Sqrt(size);
        }
        public sealed class Sample
        {
            private static readonly double[][] Grid = { new[] { -0.0, double.NaN }, new[] { 1e-310, double.PositiveInfinity } };
            private readonly IShape?[] _shapes = { new Square(), new Cube(), null, new Disc(), new Disc() };
            private readonly Unused? _absent;
            private IShape _kept = new Disc();
            private string? _text;
            private Mode _mode;
            public long Run(int which, int a, int b)
            {
                IShape? shape = _shapes[a & 3];
                switch (which)
                {
                    case 0: return BitConverter.DoubleToInt64Bits(shape!.Area(b));
                    case 1: _kept = shape ?? _kept; return _kept.Sides;
                    case 2: return shape is IRound round && b < 0 ? round.Turns += b : -1;
                    case 3: (shape as Disc)?.Area(1); return ((Square)_kept).Sides;
                    case 4: _text = (shape as Shape)?.Name; return _text is null ? -1 : _text[b & 15];
                    case 5: return BitConverter.DoubleToInt64Bits(Grid[a & 1][b & 1]);
                    case 6: _mode = (Mode)(a & 7); return _mode switch { Mode.Off => 1, >= Mode.Slow => 2 };
                    case 7: return _absent is null ? Digits(a, out int last) + last : (long)_absent.Area(2);
                    case 8: return CountRound(b);
                    case 9: return a switch { _ when Bump(b) => Bump(1) ? 1 : 2, _ => _bumps };
                    case 10: for (int i = 0; i < Digits(a, out int rest); i++) { _bumps += rest; } return _bumps;
                    default: return shape == _kept ? 1 : throw new ArgumentException("Not the same.");
                }
            }
            private int _bumps;
            private bool Bump(int divisor) => (_bumps += 6 / divisor) < 0 || true;
            private static int Digits(int value, out int last)
            {
                int count = 0;
                do { last = value % 10; value /= 10; count++; } while (value != 0 && 100 / (last + 9) > 0);
                return count;
            }
            private int CountRound(int most)
            {
                int count = 0;
                foreach (IShape? shape in _shapes) { if (shape is not Disc) { continue; } count++; }
                for (int i = 4, step = 1; i >= 0; i -= step) { count += _shapes[i] is null ? 10 : 0; }
                while (count < most && _shapes[count & 7] != null) { count++; }
                return count;
            }
        }
        """;

    private static readonly int[] Edges = [0, 1, 2, 3, 4, 5, 7, -1, -2, -9, 31, 32, 256, int.MaxValue, int.MinValue];

    [Test]
    public void Classes_patterns_text_and_loops_do_what_they_do_on_dotnet()
    {
        int[][] calls = Calls(methods: 12, count: 2000, seed: 1);
        var sample = new TranslatedSample(Objects);
        List<string> expected = sample.OnDotnet(calls);
        Assert.That(sample.InC(calls), Is.EqualTo(expected));
        Assert.That(expected.Count(result => result == TranslatedSample.Thrown), Is.InRange(100, 1000));
    }

    [Test]
    public void A_random_program_does_what_it_does_on_dotnet() => CompareRandomProgram(seed: 0);

    [Test]
    [Category("Long")]
    public void More_random_programs_do_what_they_do_on_dotnet([Range(1, 12)] int seed) => CompareRandomProgram(seed);

    [Test]
    public void The_C_keeps_names_and_comments_and_leaves_out_what_the_objects_cannot_reach()
    {
        ProgramText text = new TranslatedSample(
            """
            public sealed class Brake { public int Hold() => 7; }
            public sealed class Sample
            {
                private readonly Brake? _brake;
                private readonly int _gearRatio = 50;
                private readonly int[] _limits = { 3, 4 };
                private int _total;
                /// <summary>Adds up the <paramref name="turns"/>.</summary>
                public long Run(int turns, int a, int b)
                {
                    // The gear multiplies them.
                    int motorTurns = turns * _gearRatio;
                    _total += _brake is null ? motorTurns : _brake.Hold();
                    return _total + _limits[a & 1];
                }
            }
            """
        ).Translate();
        Assert.That(text.Functions, Does.Contain("// Adds up the turns.").And.Contain("// The gear multiplies them."));
        Assert.That(text.Functions, Does.Contain("int32_t motorTurns = MULTIPLY_32(turns, Sample__gearRatio);"));
        Assert.That(text.Functions, Does.Not.Contain("Brake").And.Not.Contain("CHECK_INDEX"));
        Assert.That(text.Declarations, Does.Contain("#define Sample__gearRatio 50"));
        Assert.That(text.Declarations, Does.Contain("static const int32_t NAME_Sample__limits_items[2] = {3, 4};"));
        Assert.That(text.Types, Does.Contain("int32_t _total;").And.Not.Contain("_gearRatio"));
    }

    [TestCase("private readonly Sample _next = null!;", "_next.Run(a, b, c)", "_next is not declared nullable")]
    [TestCase("private readonly string _name = \"θ\";", "_name.Length + _name[a]", "does not fit a byte")]
    [TestCase("private readonly System.Random _random = new();", "0", "_random holds a Random")]
    public void What_the_constructors_leave_must_fit_C(string member, string result, string reason)
    {
        var sample = new TranslatedSample(
            $"public sealed class Sample {{\n{member}\npublic long Run(int a, int b, int c) => {result}; }}"
        );
        Assert.That(
            () => sample.Translate(),
            Throws.TypeOf<NotPortableException>().With.Message.StartsWith("Sample.cs(2): ").And.Message.Contains(reason)
        );
    }

    private static void CompareRandomProgram(int seed)
    {
        int[][] calls = Calls(RandomProgram.Methods, count: 3000, seed);
        var sample = new TranslatedSample(new RandomProgram(seed).Source());
        List<string> expected = sample.OnDotnet(calls);
        Assert.That(sample.InC(calls), Is.EqualTo(expected));
        Assert.That(expected.Count(result => result == TranslatedSample.Thrown), Is.InRange(100, 2500));
    }

    private static int[][] Calls(int methods, int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => new[] { random.Next(methods), Argument(), Argument() })];

        int Argument() =>
            random.Next(4) == 0 ? random.Next(int.MinValue, int.MaxValue) : Edges[random.Next(Edges.Length)];
    }
}
