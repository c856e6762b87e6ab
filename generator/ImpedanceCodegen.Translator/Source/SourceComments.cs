using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ImpedanceCodegen.Translator.Source;

/// <summary>The comments of the C#, as lines of C.</summary>
internal static class SourceComments
{
    private const int LongestQuote = 80;

    private static readonly Regex Reference = new("""<(?:see|paramref|inheritdoc)(?: \w+="([^"]*)")? ?/>""");
    private static readonly Regex NamedTag = new("""<(?:param|exception) \w+="([^"]*)">""");
    private static readonly Regex OtherTag = new("<[^>]*>");
    private static readonly Regex Spaces = new(@"\s+");

    public static IEnumerable<string> Above(SyntaxNode node) => In(node.GetLeadingTrivia());

    public static IEnumerable<string> Above(ISymbol symbol)
    {
        ISymbol declared = symbol switch
        {
            IMethodSymbol { AssociatedSymbol: { } property } => property,
            IFieldSymbol { AssociatedSymbol: { } property } => property,
            _ => symbol,
        };
        SyntaxNode? node = declared.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax();
        MemberDeclarationSyntax? member = node?.FirstAncestorOrSelf<MemberDeclarationSyntax>();
        return member is null ? [] : Above(member);
    }

    /// <summary>The sources are parsed with no regard for documentation, so it comes as ordinary comments.</summary>
    public static IEnumerable<string> In(SyntaxTriviaList trivia)
    {
        foreach (SyntaxTrivia comment in trivia.Where(item => item.IsKind(SyntaxKind.SingleLineCommentTrivia)))
        {
            string text = comment.ToString();
            string words = text.StartsWith("///", StringComparison.Ordinal) ? WithoutTags(text) : text;

            // A backslash at the end would make the next line of C a comment too.
            words = words.Trim('/', ' ', '\\');
            if (words.Length > 0)
            {
                yield return "// " + words;
            }
        }
    }

    public static string OnOneLine(SyntaxNode node)
    {
        string code = Spaces.Replace(node.ToString(), " ");
        return code.Length <= LongestQuote ? code : code.Substring(0, LongestQuote) + " ...";
    }

    private static string WithoutTags(string documentation)
    {
        string text = Reference.Replace(documentation, "$1");
        text = NamedTag.Replace(text, "$1: ");
        text = OtherTag.Replace(text, "");
        return text.Replace("&lt;", "<").Replace("&gt;", ">").Replace("&amp;", "&");
    }
}
