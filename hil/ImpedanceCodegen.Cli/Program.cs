using System.Text;
using ImpedanceCodegen.Cli;

Console.OutputEncoding = new UTF8Encoding(false);

// The commands share out their work themselves, and their matrices are too small to be worth a second thread.
MathNet.Numerics.Control.MaxDegreeOfParallelism = 1;
return ImpedanceCommand.Run(args, Console.Out, Console.Error);
