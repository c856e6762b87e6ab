using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace ImpedanceCodegen.Hil.Timing;

/// <summary>Shares independent pieces of work among the processor's cores.</summary>
internal static class Workers
{
    /// <summary>Results come in the order of the items. An exception is thrown as it is, not wrapped.</summary>
    /// <param name="items">They are begun in this order.</param>
    /// <param name="work">What to make of one.</param>
    /// <param name="jobs">How many at a time. The default is one for each core.</param>
    public static TResult[] Map<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> work, int? jobs = null)
    {
        int atATime = jobs ?? Environment.ProcessorCount;
        if (atATime == 1 || items.Count == 1)
        {
            return [.. items.Select(work)];
        }

        var results = new TResult[items.Count];
        try
        {
            Parallel.ForEach(
                Partitioner.Create(items, EnumerablePartitionerOptions.NoBuffering),
                new ParallelOptions { MaxDegreeOfParallelism = atATime },
                (item, _, index) => results[index] = work(item)
            );
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }

        return results;
    }
}
