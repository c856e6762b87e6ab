using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>The controller in this process, with fresh emulated devices for each scenario.</summary>
internal sealed class DeviceHost(CompiledController controller, string devices, Func<ControlLaw, ISubject> connect) : IControllerHost
{
    public string Description => $"on desktop .NET, in this process, through {devices}";

    public ISubject Open() => connect(controller.Load());

    public void Dispose()
    {
    }
}
