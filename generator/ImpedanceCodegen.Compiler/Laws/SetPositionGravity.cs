namespace ImpedanceCodegen.Compiler.Laws;

/// <summary>What SetPosition keeps of gravity. One of the two is zero, as <see cref="OuterGravity"/> says.</summary>
/// <param name="Pull">Kφ (φd − q_d).</param>
/// <param name="Sag">φd − q_d.</param>
internal sealed record SetPositionGravity(KeptValue[] Pull, KeptValue[] Sag);
