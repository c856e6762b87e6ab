using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace ImpedanceCodegen.Hil.Translation;

/// <summary>Stands for a port while the constructors run. The C would not repeat a call that they made to it.</summary>
[SuppressMessage("Performance", "CA1852", Justification = "DispatchProxy derives a class from it.")]
internal class UnusablePort : DispatchProxy
{
    private Func<string, object?[], bool>? _isAllowed;

    /// <param name="isAllowed">
    /// Given a call's name and arguments, it says whether the C starts as if after that call.
    /// </param>
    public static TPort For<TPort>(Func<string, object?[], bool>? isAllowed = null)
        where TPort : notnull
    {
        TPort port = Create<TPort, UnusablePort>();
        ((UnusablePort)(object)port)._isAllowed = isAllowed;
        return port;
    }

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
    {
        string name = targetMethod!.Name;
        if (_isAllowed is null || !_isAllowed(name, args!))
        {
            throw new InvalidOperationException($"A constructor calls {name}, which only a cycle may do.");
        }

        return null;
    }
}
