namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>What a board has, where the spec leaves that open.</summary>
public sealed class BoardOptions
{
    /// <summary>
    /// Whether CAN goes through an slcan adapter on <see cref="BoardChannel.Drive"/>, and not through the board's own
    /// controller.
    /// </summary>
    public bool UsesSlcan { get; set; }

    /// <summary>Whether the board's own controller carries CAN FD.</summary>
    public bool HasCanFd { get; set; }
}
