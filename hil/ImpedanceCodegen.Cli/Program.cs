using System.Text;
using ImpedanceCodegen.Cli;

Console.OutputEncoding = new UTF8Encoding(false);
return ImpedanceCommand.Run(args, Console.Out, Console.Error);
