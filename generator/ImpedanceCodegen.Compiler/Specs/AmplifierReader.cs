using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Input;
using static ImpedanceCodegen.Compiler.Specs.HardwareReader;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>Reads [hardware] for current amplifiers on a board.</summary>
internal static class AmplifierReader
{
    private const int MostCommandCounts = 1 << 20;
    private const int FewestCounterBits = 8;
    private const int MostCounterBits = 32;

    private static readonly CountRange StandInRange = new(-1, 1);
    private static readonly NumberRange CommandCounts = NumberRange.Whole(-MostCommandCounts, MostCommandCounts);
    private static readonly NumberRange AdcCounts = NumberRange.Whole(int.MinValue, int.MaxValue);
    private static readonly NumberRange AdcZero = NumberRange.Between(int.MinValue, int.MaxValue);
    private static readonly NumberRange CountsPerTurn = NumberRange.Between(1, 1e9);
    private static readonly NumberRange SizeOfCount = NumberRange.Between(1e-12, 1e6);
    private static readonly NumberRange PerCount = new(
        value => SizeOfCount.Holds(Math.Abs(value)),
        SizeOfCount.Description + " in size, with either sign"
    );

    public static AmplifierHardware Read(TableReader table, int joints, SensorsSpec sensors)
    {
        table.Require("joint", "one [[hardware.joint]] table for each joint");
        IReadOnlyList<TableReader> rows = table.Tables("joint");
        if (table.Has("joint") && rows.Count != joints)
        {
            string given = Wording.Count(rows.Count, "[[hardware.joint]] table");
            string needed = Wording.Count(joints, "joint");
            string message = $"[hardware] has {given}, and [robot] has {needed}. Give one for each.";
            table.Report(Rule.WrongSize, "joint", message);
        }

        List<AmplifierJointSpec> specs = [];
        foreach (TableReader row in rows)
        {
            AmplifierJointSpec joint = ReadJoint(row);
            CheckSensors(row, "hardware.joint", joint.Lower(), sensors);
            specs.Add(joint);
        }

        return new AmplifierHardware(specs);
    }

    private static AmplifierJointSpec ReadJoint(TableReader row)
    {
        row.Require("gear_ratio", "the motor's turns for one turn of the joint")
            .Require("torque_constant", "the motor's N·m for each ampere");
        BoardEncoderSpec? link = ReadLinkEncoder(row.Table("link_encoder"));

        // An absolute encoder tells where the joint starts.
        double? start = link is { IsAbsolute: true } ? null : row.Number("start_position", Offset);
        return new AmplifierJointSpec
        {
            GearRatio = row.Number("gear_ratio", Factor) ?? 1,
            TorqueConstant = row.Number("torque_constant", Factor) ?? 1,
            Command = ReadCommand(row),
            Motor = ReadCounter(row, "motor_"),
            StartPosition = start ?? 0,
            Link = link,
            JointSensor = ReadLoadCell(row.Table("joint_sensor")),
            ExternalSensor = ReadLoadCell(row.Table("external_sensor")),
        };
    }

    private static CurrentCommandSpec ReadCommand(TableReader row)
    {
        row.Require("amperes_per_count", "the current for one count of the DAC or PWM")
            .Require("command_zero", "the command for no current, such as 2048")
            .Require("command_range", "the lowest and the highest command, such as [0, 4095]");
        double amperes = row.Number("amperes_per_count", PerCount) ?? 1;
        double? zero = row.Number("command_zero", CommandCounts);
        CountRange? range = ReadRange(row, "command_range", CommandCounts);
        if (zero is not null && range is not null && range.Reach(zero.Value) <= 0)
        {
            row.Report(
                Rule.Conflict,
                "command_zero",
                "command_zero must lie between the ends of command_range, so that the motor can push both ways. "
                    + "If a pin gives the direction, use a range such as [-1000, 1000], and let the port set that pin."
            );
        }

        return new CurrentCommandSpec(amperes, (int)(zero ?? 0), range ?? StandInRange);
    }

    private static BoardEncoderSpec ReadEncoder(TableReader table, string prefix)
    {
        table.Require(prefix + "counts", "the encoder's counts in one of its turns, which is four for each line");
        return new BoardEncoderSpec(
            table.Number(prefix + "counts", CountsPerTurn) ?? 1,
            table.Number(prefix + "sign", Sign) ?? 1
        );
    }

    private static BoardEncoderSpec ReadCounter(TableReader table, string prefix)
    {
        BoardEncoderSpec encoder = ReadEncoder(table, prefix);
        int? bits = table.Whole(prefix + "counter_bits", FewestCounterBits, MostCounterBits);
        return encoder with { CounterBits = bits ?? BoardEncoderSpec.UsualCounterBits };
    }

    private static BoardEncoderSpec? ReadLinkEncoder(TableReader table)
    {
        if (!table.Exists)
        {
            return null;
        }

        if (table.Flag("absolute") != true)
        {
            return ReadCounter(table, "");
        }

        BoardEncoderSpec encoder = ReadEncoder(table, "");
        if (encoder.CountsPerTurn != Math.Floor(encoder.CountsPerTurn))
        {
            table.Report(Rule.Conflict, "counts", "An absolute encoder has a whole number of counts in one turn.");
        }

        return encoder with
        {
            IsAbsolute = true,
            Offset = table.Number("offset", Offset) ?? 0,
        };
    }

    private static LoadCellSpec? ReadLoadCell(TableReader table)
    {
        if (!table.Exists)
        {
            return null;
        }

        table
            .Require("scale", "the N·m for one count of the ADC")
            .Require("zero", "the reading with no load, such as 2048")
            .Require("range", "the readings at the ADC's two rails, such as [0, 4095]");
        double scale = table.Number("scale", PerCount) ?? 1;
        double? zero = table.Number("zero", AdcZero);
        CountRange? rails = ReadRange(table, "range", AdcCounts);
        var cell = new LoadCellSpec(scale, zero ?? 0, rails ?? StandInRange)
        {
            Tare = table.Number("tare", Offset) ?? 0,
        };
        if (zero is not null && rails is not null && rails.Reach(cell.CountsAt(0)) <= 1)
        {
            table.Report(
                Rule.Conflict,
                "zero",
                "With no load, this sensor would read an end of its range or beyond. Check zero, tare and range."
            );
        }

        return cell;
    }

    private static CountRange? ReadRange(TableReader table, string key, NumberRange counts)
    {
        double[]? ends = table.List(key, 2, counts);
        if (ends is null)
        {
            return null;
        }

        if (ends[1] <= ends[0])
        {
            table.Report(Rule.Conflict, key, $"{key} needs its lower end first, and then a higher one.");
            return null;
        }

        return new CountRange((int)ends[0], (int)ends[1]);
    }
}
