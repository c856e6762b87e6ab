namespace ImpedanceCodegen.Bridge.Host.Link;

/// <summary>A board did not answer as it should. The message says what was expected and what came.</summary>
public sealed class LinkException(string message) : IOException(message);
