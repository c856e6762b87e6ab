using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Tests.Schemas;

namespace ImpedanceCodegen.Tests.Manual;

/// <summary>Holds the tables of keys to the schemas, which tests of their own hold to the readers.</summary>
[TestFixture("impedance", "docs/spec.md")]
[TestFixture("scenario", "docs/scenarios.md")]
internal sealed class KeyReferenceTests(string schema, string page)
{
    private const string Required = "required";
    private const string NoFixedDefault = "no fixed default";

    private SchemaKey[] Keys =>
        [.. SchemaKey.AllOf(JsonNode.Parse(File.ReadAllText(Repository.PathOf("schemas", $"{schema}.schema.json")))!)];

    private KeyRow[] Rows => [.. KeyRow.AllOf(new Page(page))];

    [Test]
    public void Each_key_of_the_schema_has_a_row_with_its_default()
    {
        string[] values = [.. Keys.Where(key => !key.IsTable).Select(Summary)];
        Assert.That(values, Has.Length.GreaterThan(100));
        Assert.That(values.Except(Rows.Select(Summary)), Is.Empty, $"Add or correct these in {page}.");
    }

    [Test]
    public void Each_row_is_a_key_of_the_schema_with_that_default() =>
        Assert.That(Rows.Select(Summary).Except(Keys.Select(Summary)), Is.Empty);

    [Test]
    public void No_default_is_left_blank() => Assert.That(Rows.Where(row => row.Default == ""), Is.Empty);

    [Test]
    public void A_unit_that_a_keys_name_or_description_gives_is_in_its_row()
    {
        ILookup<string, string> units = Rows.ToLookup(row => row.Path, row => row.Unit);
        SchemaKey[] withUnits = [.. Keys.Where(key => !key.IsTable && UnitOf(key) != "")];
        Assert.That(withUnits, Has.Length.GreaterThan(30));
        Assert.That(
            withUnits.Where(key => !units[key.Path].Contains(UnitOf(key))).Select(key => $"{key.Path}: {UnitOf(key)}"),
            Is.Empty
        );
    }

    private static string Summary(SchemaKey key)
    {
        if (key.IsRequired)
        {
            return $"{key.Path}: {Required}";
        }

        return $"{key.Path}: {key.Default?.ToJsonString() ?? NoFixedDefault}";
    }

    /// <summary>A fixed default is TOML between backticks. One that depends on something else is in words.</summary>
    private static string Summary(KeyRow row)
    {
        if (Regex.IsMatch(row.Default, "^`[^`]+`$"))
        {
            JsonNode value = TomlJson.Read($"value = {row.Default.Trim('`')}")["value"]!;
            return $"{row.Path}: {value.ToJsonString()}";
        }

        return $"{row.Path}: {(row.Default == Required ? Required : NoFixedDefault)}";
    }

    /// <summary>Empty if the schema does not tell.</summary>
    private static string UnitOf(SchemaKey key)
    {
        const string Stated = @"(?<!lever arm )\b[Ii]n ((?:kg|N·m|rad|m|J)(?:[·/]\S*[^\s.,:])?)(?:[.,:]| at)";
        return Regex.Match(key.Path, "_(rad_s|s|hz)$").Groups[1].Value switch
        {
            "rad_s" => "rad/s",
            "s" => "s",
            "hz" => "Hz",
            _ => Regex.Match(key.Schema["description"]!.ToString(), Stated).Groups[1].Value,
        };
    }
}
