using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Harness;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>The far end of the board link.</summary>
internal interface IBoard : IDisposable
{
    IByteChannel Channel { get; }

    /// <summary>Has it forget its host and its state. The channel may be another afterwards.</summary>
    void Reset();
}
