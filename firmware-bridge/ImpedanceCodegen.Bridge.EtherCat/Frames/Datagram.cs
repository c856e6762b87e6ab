namespace ImpedanceCodegen.Bridge.EtherCat.Frames;

/// <summary>One access to the devices' memory. The reply overwrites its data.</summary>
internal sealed class Datagram(Command command, ushort station, ushort register, byte[] data)
{
    public Command Command => command;

    public ushort Station => station;

    public ushort Register => register;

    public byte[] Data => data;

    /// <summary>How many devices took part.</summary>
    public int WorkingCounter { get; set; }

    /// <summary>How often it was sent in vain. Those frames may have reached the devices all the same.</summary>
    public int Losses { get; set; }
}
