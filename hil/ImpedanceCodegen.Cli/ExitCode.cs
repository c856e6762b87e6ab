using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using ImpedanceCodegen.Cli.Commands;
using ImpedanceCodegen.Cli.Live;

namespace ImpedanceCodegen.Cli;

internal enum ExitCode
{
    Passed = 0,
    Failed = 1,
    BadInput = 2,
}
