namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>How a·b + c is printed.</summary>
internal enum Fusing
{
    /// <summary>As a product and a sum, which give the same bits on every target.</summary>
    None,

    /// <summary>As one operation on any processor that has it. A minus is an operation of its own.</summary>
    Portable,

    /// <summary>As one of x86's instructions, which also negate the product, the addend or both.</summary>
    X86,
}
