namespace ImpedanceCodegen.Compiler.Designs;

/// <summary>
/// How a pass of ḡ ← g(φ − Ke⁻¹ ḡ) comes by one joint's position, from the cheapest way to the dearest. The series turn
/// the joint's last exact sine and cosine by δ, the change in its sag Ke⁻¹ ḡ since then.
/// </summary>
internal enum PoseUpdate
{
    /// <summary>The joint stays where the pass before had it.</summary>
    None,

    /// <summary>With sin δ ≈ δ and cos δ ≈ 1.</summary>
    FirstOrder,

    /// <summary>With sin δ ≈ δ and cos δ ≈ 1 − δ² / 2.</summary>
    SecondOrder,

    /// <summary>The position is worked out anew, and for a revolute joint its sine and cosine too.</summary>
    Exact,
}
