using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler.Diagnostics;
using Json.Schema;

namespace ImpedanceCodegen.Tests.Schemas;

/// <summary>
/// Holds a schema to its reader. Every table of a few valid samples is changed, one key at a time, and the two must
/// agree on the result.
/// </summary>
internal abstract class SchemaTests
{
    private const string Nonsense = "zzzzzzzzzzzz";

    private static readonly string[] Shapes =
    [
        "-1",
        "0",
        "0.5",
        "1",
        "true",
        $"\"{Nonsense}\"",
        "[-1]",
        "[1, 2]",
        "[1, 2, 3]",
        "[[1]]",
        "[true]",
        $"[\"{Nonsense}\"]",
        "{}",
        "[{}]",
    ];

    private readonly string _kind;
    private readonly JsonNode _json;
    private readonly JsonSchema _schema;

    protected SchemaTests(string kind)
    {
        string text = File.ReadAllText(Repository.PathOf("schemas", $"{kind}.schema.json"));
        _kind = kind;
        _json = JsonNode.Parse(text)!;
        _schema = JsonSchema.FromText(text);
    }

    /// <summary>Valid files, which between them have every table, and make the reader ask for every key.</summary>
    protected abstract IEnumerable<string> Samples { get; }

    [Test]
    public void The_schema_is_draft_7_and_describes_every_key()
    {
        Assert.That(MetaSchemas.Draft7.Evaluate(_json).IsValid);
        Assert.That(
            SchemaKey.AllOf(_json).Where(key => key.Schema["description"] is null).Select(key => key.Path),
            Is.Empty
        );
    }

    [Test]
    public void Every_file_in_the_repository_and_from_new_is_valid()
    {
        using var scratch = new Scratch();
        Impedance.Run("new", scratch.PathOf("knee")).Expect(0);
        string starter = scratch.PathOf($"knee/knee.{_kind}.toml");
        string[] folders = ["examples", "firmware-bridge", "tests", ".ci"];
        string[] files =
        [
            .. folders.SelectMany(folder =>
                Directory.GetFiles(Repository.PathOf(folder), $"*.{_kind}.toml", SearchOption.AllDirectories)
            ),
        ];

        Assert.That(files, Is.Not.Empty);
        Assert.That(files.Append(starter).Where(file => !IsValid(TomlJson.Read(File.ReadAllText(file)))), Is.Empty);
        Assert.That(
            JsonNode.DeepEquals(
                JsonNode.Parse(
                    File.ReadAllText(scratch.PathOf("knee/" + File.ReadLines(starter).First()["#:schema ".Length..]))
                ),
                _json
            )
        );
    }

    [Test]
    public void Its_keys_are_those_that_the_reader_asks_for() =>
        Assert.That(
            Uses().Select(use => use.Path).Distinct(),
            Is.EquivalentTo(SchemaKey.AllOf(_json).Select(key => key.Path).Distinct())
        );

    [Test]
    [Category("Long")]
    public void It_takes_the_values_that_the_reader_takes()
    {
        // A joint's table has one schema for each bus.
        var schemas = SchemaKey.AllOf(_json).ToLookup(key => key.Path, key => key.Schema);
        var disagreements = new List<string>();
        foreach (IGrouping<string, Use> key in Uses().GroupBy(use => use.Path))
        {
            // A key that stands in a sample has there what else it needs. Two such places show a range that depends on
            // another key.
            IEnumerable<Use> best = key.Any(use => use.Table.ContainsKey(use.Key))
                ? key.Where(use => use.Table.ContainsKey(use.Key))
                : key;
            Use[] uses = [.. new[] { best.First(), best.Last() }.Distinct()];
            foreach (
                string? value in Shapes
                    .Concat(schemas[key.Key].SelectMany(Edges))
                    .Concat(ChoicesOf(uses[0]))
                    .Distinct()
                    .Append(null)
            )
            {
                var attempt = uses.Select(use => use.With(value))
                    .Select(file => (File: file, Errors: ErrorsIn(file)))
                    .FirstOrDefault(tried => !tried.Errors.Any(error => IsAboutFormOf(uses[0].Key, error)));
                JsonObject? fitting = attempt.File;
                if (fitting is not null && attempt.Errors.Count == 0 && !IsValid(fitting))
                {
                    disagreements.Add($"{key.Key} = {value ?? "(absent)"} is right, and the schema refuses it");
                }

                if (fitting is null && IsValid(uses[0].With(value)))
                {
                    disagreements.Add($"{key.Key} = {value} is wrong, and the schema takes it");
                }
            }
        }

        Assert.That(disagreements, Is.Empty, string.Join('\n', disagreements));
    }

    protected abstract IReadOnlyList<SpecDiagnostic> Read(string text);

    protected bool IsValid(JsonObject file) => _schema.Evaluate(file).IsValid;

    protected void BothRefuse(string text)
    {
        Assert.That(ErrorsIn(TomlJson.Read(text)), Is.Not.Empty, "the reader");
        Assert.That(IsValid(TomlJson.Read(text)), Is.False, "the schema");
    }

    /// <summary>
    /// A value of the wrong type, out of a fixed range or not among the choices, rather than one at odds with another
    /// key.
    /// </summary>
    protected virtual bool IsAboutFormOf(string key, SpecDiagnostic error) =>
        error.Rule == Rule.WrongType
        || (error.Rule == Rule.OutOfRange && Regex.IsMatch(error.Message, $"^{key} (holds|is) .*, but must be"));

    private static IEnumerable<(string Path, JsonObject Table)> TablesOf(JsonNode? node, string path) =>
        node switch
        {
            JsonObject table => table
                .SelectMany(entry => TablesOf(entry.Value, $"{path}/{entry.Key}"))
                .Prepend((path, table)),
            JsonArray list => list.SelectMany(item => TablesOf(item, path)),
            _ => [],
        };

    private IReadOnlyList<SpecDiagnostic> ErrorsIn(JsonObject file) =>
        [.. Read(TomlJson.Write(file)).Where(diagnostic => diagnostic.Rule.IsError)];

    /// <summary>The reader lists a table's keys when it meets one that is like none of them.</summary>
    private IEnumerable<Use> Uses()
    {
        foreach (JsonObject sample in Samples.Select(TomlJson.Read))
        {
            Assert.That(ErrorsIn(sample), Is.Empty);
            Assert.That(IsValid(sample), TomlJson.Write(sample));
            foreach ((string path, JsonObject table) in TablesOf(sample, "").ToList())
            {
                JsonObject stray = new Use(path, table, Nonsense).With("1");
                Assert.That(IsValid(stray), Is.False, $"an unknown key in {path}");
                foreach (
                    string key in ErrorsIn(stray)
                        .Single()
                        .Message.Split("The keys here are ")[1]
                        .TrimEnd('.')
                        .Split(", ")
                )
                {
                    yield return new Use($"{path}/{key}", table, key);
                }
            }
        }
    }

    private IEnumerable<string> ChoicesOf(Use use) =>
        new[] { $"\"{Nonsense}\"", $"[\"{Nonsense}\"]" }
            .SelectMany(value => ErrorsIn(use.With(value)))
            .SelectMany(error => Regex.Matches(error.Message, "(?<=one of .*)\"[^\", ]+\""))
            .SelectMany(choice => new[] { choice.Value, $"[{choice.Value}]" });

    /// <summary>The schema's own choices and default, and the values on and beside each of its bounds.</summary>
    private static IEnumerable<string> Edges(JsonNode schema) =>
        SchemaKey
            .Parts(schema)
            .SelectMany(part => part)
            .SelectMany(word =>
                word.Key switch
                {
                    "enum" => word.Value!.AsArray()
                        .SelectMany(choice => new[] { choice!.ToJsonString(), $"[{choice.ToJsonString()}]" }),
                    "default" => [word.Value!.ToJsonString()],
                    "minimum" or "maximum" or "exclusiveMinimum" or "exclusiveMaximum" => ValuesAround(
                        (double)word.Value!
                    ),
                    _ => [],
                }
            );

    private static IEnumerable<string> ValuesAround(double bound) =>
        new[] { bound, bound - 1, bound + 1, bound * 0.999, bound * 1.001 }.Select(value =>
            JsonValue.Create(value).ToJsonString()
        );

    /// <summary>A key that the reader asks of one table of a sample.</summary>
    private sealed record Use(string Path, JsonObject Table, string Key)
    {
        /// <summary>A copy of the sample, with this JSON for the key's value, or without the key.</summary>
        public JsonObject With(string? value)
        {
            JsonObject copy = Table.Root.DeepClone().AsObject();
            JsonObject table = TablesOf(copy, "").Single(other => other.Table.GetPath() == Table.GetPath()).Table;
            table.Remove(Key);
            if (value is not null)
            {
                table[Key] = JsonNode.Parse(value);
            }

            return copy;
        }
    }
}
