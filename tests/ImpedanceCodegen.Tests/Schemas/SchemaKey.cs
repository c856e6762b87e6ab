using System.Text.Json.Nodes;

namespace ImpedanceCodegen.Tests.Schemas;

/// <summary>A key of a schema, by a path such as /loop/rate_hz. A path that two buses share has one for each.</summary>
internal sealed record SchemaKey(string Path, JsonNode Schema, bool IsRequired)
{
    /// <summary>The default's JSON, or null if the schema gives none.</summary>
    public JsonNode? Default =>
        Parts(Schema).Select(part => part["default"]).FirstOrDefault(value => value is not null);

    public bool IsTable => Under(Schema, Path).Any();

    public static IEnumerable<SchemaKey> AllOf(JsonNode schema) => Under(schema, "");

    /// <summary>A schema, and those that it refers to, chooses from, or has for its items.</summary>
    public static IEnumerable<JsonObject> Parts(JsonNode? schema) =>
        schema switch
        {
            JsonArray list => list.SelectMany(Parts),
            JsonObject part when part["$ref"] is { } target => Parts(
                part.Root["definitions"]![target.ToString().Split('/')[^1]]
            ),
            JsonObject part => new[] { "allOf", "anyOf", "items" }
                .SelectMany(word => Parts(part[word]))
                .Prepend(part)
                .Distinct(),
            _ => [],
        };

    private static IEnumerable<SchemaKey> Under(JsonNode schema, string path)
    {
        foreach (JsonObject table in Parts(schema))
        {
            string[] required = [.. table["required"]?.AsArray().GetValues<string>() ?? []];
            foreach (KeyValuePair<string, JsonNode?> entry in table["properties"]?.AsObject() ?? [])
            {
                var key = new SchemaKey($"{path}/{entry.Key}", entry.Value!, required.Contains(entry.Key));
                yield return key;
                foreach (SchemaKey inner in Under(key.Schema, key.Path))
                {
                    yield return inner;
                }
            }
        }
    }
}
