using System.Text;
using System.Text.Unicode;
using ImpedanceCodegen.Compiler.Robots;

namespace ImpedanceCodegen.Hil.Files;

/// <summary>The one place where a user's file becomes text.</summary>
internal static class TextFile
{
    private const int SniffedBytes = 1 << 16;

    public static string Read(string path) => TryRead(path) is var (text, problem) && text is not null ? text : throw new BadInputException($"{path} cannot be read: {problem}");

    public static (string? Text, string Problem) TryRead(string path)
    {
        try
        {
            using TextReader reader = Decode(path);
            var text = new StringBuilder();
            var block = new char[SniffedBytes];

            // Reading stops just past the largest limit, where the file's own reader refuses it.
            while (text.Length <= UrdfParser.MostCharacters && reader.Read(block) is var count and > 0)
            {
                text.Append(block, 0, count);
            }

            return (text.ToString(), "");
        }
        catch (Exception error) when (Explain(path, error) is { } problem)
        {
            return (null, problem);
        }
    }

    public static TextReader Open(string path)
    {
        try
        {
            return Decode(path);
        }
        catch (Exception error) when (Explain(path, error) is { } problem)
        {
            throw new BadInputException($"{path} cannot be read: {problem}");
        }
    }

    /// <summary>A byte-order mark decides. Without one: UTF-16 by its zeros, else UTF-8, else the Western code page.</summary>
    private static StreamReader Decode(string path)
    {
        FileStream stream = File.OpenRead(path);
        Encoding encoding = Encoding.UTF8;
        if (stream.CanSeek)
        {
            var buffer = new byte[SniffedBytes];
            Span<byte> head = buffer.AsSpan(0, stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
            stream.Position = 0;
            encoding = head is [not 0, 0, ..] ? Encoding.Unicode
                : head is [0, not 0, ..] ? Encoding.BigEndianUnicode
                : Utf8.ToUtf16(head, new char[head.Length], out _, out _, replaceInvalidSequences: false, isFinalBlock: false) == System.Buffers.OperationStatus.InvalidData ? Encoding.Latin1
                : encoding;
        }

        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true);
    }

    private static string? Explain(string path, Exception error) => error switch
    {
        FileNotFoundException or DirectoryNotFoundException => $"there is no file {Path.GetFullPath(path)}. Check the path.",
        UnauthorizedAccessException when Directory.Exists(path) => "it is a folder. Name a file in it.",
        IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException => error.Message,
        _ => null,
    };
}
