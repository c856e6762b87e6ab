using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;

[assembly: MarkLongCases]

namespace ImpedanceCodegen.Tests.Support;

/// <summary>
/// Carries out <see cref="LongAfterAttribute"/>. NUnit applies a method's attributes before it has its cases, and an
/// assembly's after.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly)]
internal sealed class MarkLongCasesAttribute : Attribute, IApplyToTest
{
    public void ApplyToTest(Test test)
    {
        foreach (Test child in test.Tests.Cast<Test>())
        {
            ApplyToTest(child);
        }

        if (test.Method?.GetCustomAttributes<LongAfterAttribute>(inherit: false) is not [var limit])
        {
            return;
        }

        foreach (ITest later in test.Tests.Skip(limit.Cases))
        {
            later.Properties.Add(PropertyNames.Category, "Long");
        }
    }
}
