using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>Says what one joint's evidence shows of its [hardware], and what it does not.</summary>
internal sealed class Judgement(Spec spec, int joint, JointModel model, double peak, Evidence evidence)
{
    // Two encoders are compared with each other. All else is compared with a model, through friction, and so only
    // roughly.
    private const double GearTolerance = 0.05;
    private const double VelocityTolerance = 1.15;
    private const double RoughTolerance = 1.4;
    private const double MostDoubt = 0.5;

    private const string NoPush = "Nobody pushed the link, or the push did not show";
    private const string FailuresFirst = "Mend the failures first.";

    private readonly List<FirstRunFinding> _findings = [];
    private readonly JointChain _chain = spec.SignalChains[joint];
    private readonly StrokeFits _fits = new(evidence.Strokes, model, spec.Loop);

    private bool HasLinkEncoder => _chain.LinkEncoder is not null;

    private bool StatesGearRatio => _chain.Drive.Device is not null;

    private bool HasFailed => _findings.Any(finding => finding.Outcome == FirstRunOutcome.Fail);

    private bool WasPushed => evidence.PushedLink != 0;

    /// <summary>The sign of the link's reading for a forward move. Without a push it is taken to be right.</summary>
    private int Forward => WasPushed ? evidence.PushedLink : 1;

    public List<FirstRunFinding> Findings()
    {
        JudgeTorqueSign();
        if (HasLinkEncoder)
        {
            JudgeBothEncoders();
        }
        else
        {
            JudgeLoneEncoder();
        }

        if (_chain.JointSensor is not null)
        {
            JudgeJointSensor();
        }

        if (_chain.ExternalSensor is not null)
        {
            JudgeExternalSensor();
        }

        if (spec.Sensors.Velocity == VelocitySource.Sensor)
        {
            JudgeVelocities();
        }

        JudgeTorqueScale();
        JudgeZeros();
        return _findings;
    }

    private static string Figure(double value) => Wording.Number(value, 3);

    private static bool IsNearOne(double ratio, double factor) => ratio > 1 / factor && ratio < factor;

    private void Add(string name, FirstRunOutcome outcome, string statement) =>
        _findings.Add(new FirstRunFinding(joint + 1, name, outcome, statement));

    /// <summary>The cure is told only if it does not fit.</summary>
    private void AddMeasured(string name, bool fits, string measured, string cure)
    {
        if (fits)
        {
            Add(name, FirstRunOutcome.Pass, measured);
        }
        else
        {
            Add(name, FirstRunOutcome.Fail, $"{measured} {cure}");
        }
    }

    private void AddSign(
        string name,
        int sign,
        string right,
        string reversed,
        string unknown = $"{NoPush}, so which way is forward is not known."
    )
    {
        if (sign > 0)
        {
            Add(name, FirstRunOutcome.Pass, right);
        }
        else if (sign < 0)
        {
            Add(name, FirstRunOutcome.Fail, reversed);
        }
        else
        {
            Add(name, FirstRunOutcome.Unchecked, unknown);
        }
    }

    private void JudgeTorqueSign()
    {
        if (evidence.Responses is [1, 1])
        {
            Add(CheckName.TorqueSign, FirstRunOutcome.Pass, "The motor's encoder follows the torque.");
            return;
        }

        string reversed = _chain.Drive.Device?.ReversedTorqueCure is { } cure
            ? $"The motor's encoder runs against the torque. {cure}"
            : "The motor's encoder runs against the torque, which no key of the spec mends. "
                + "Calibrate the drive's motor and encoder again.";
        string statement = evidence.Responses is [-1, -1]
            ? reversed
            : "The motor's encoder did not follow the torque both ways. "
                + "Check the encoder, and that nothing else moves the joint.";
        Add(CheckName.TorqueSign, FirstRunOutcome.Fail, statement);
    }

    private void JudgeLoneEncoder() =>
        AddSign(
            CheckName.MotorSign,
            evidence.PushedLink,
            "The motor counts up when the link is pushed forward.",
            "The motor counts down when the link is pushed forward. Reverse motor_sign."
        );

    private void JudgeBothEncoders()
    {
        Fit gear = _fits.Gear();
        if (gear.Doubt > MostDoubt)
        {
            Add(
                CheckName.Encoders,
                FirstRunOutcome.Fail,
                "The link's encoder does not follow the motor's. Check that both are read, and that the coupling holds."
            );
            return;
        }

        AddSign(
            CheckName.LinkSign,
            evidence.PushedLink,
            "The link counts up when it is pushed forward.",
            "The link counts down when it is pushed forward. Reverse link_sign."
        );
        AddSign(
            CheckName.MotorSign,
            Math.Sign(gear.Factor) * Forward,
            WasPushed ? "The motor counts up when the link goes forward." : "The motor counts as the link does.",
            WasPushed
                ? "The motor counts down when the link goes forward. Reverse motor_sign."
                : "The two encoders count opposite ways. Reverse motor_sign or link_sign: a push by hand tells which."
        );
        double ratio = Math.Abs(gear.Factor);
        double stated = _chain.Drive.GearRatio;
        string cure = StatesGearRatio
            ? $"gear_ratio is {Figure(stated)}, and the joint's seems to be {Figure(stated * ratio)}."
            : "Check gear_ratio.";
        string measured = $"The motor's reading moves {Figure(ratio)} times as far as the link's.";
        AddMeasured(CheckName.GearRatio, Math.Abs(ratio - 1) <= GearTolerance, measured, cure);
    }

    private void JudgeJointSensor()
    {
        Fit inertia = _fits.Inertia(at => at.JointTorque, at => at.Link);
        if (inertia.Doubt > MostDoubt)
        {
            Add(
                CheckName.JointSensor,
                FirstRunOutcome.Unchecked,
                "Its reading does not follow the link's acceleration clearly enough to tell its sign. "
                    + "Check it with a known load."
            );
            return;
        }

        bool canJudgeScale = !HasFailed && spec.Joints == 1 && inertia.Factor > 0;
        AddSign(
            CheckName.JointSensor,
            Math.Sign(inertia.Factor) * Forward,
            "It is positive when the spring drives the link forward.",
            WasPushed
                ? "It is negative when the spring drives the link forward. Reverse the sign of its scale."
                : "It runs against the link's reading. Reverse the sign of its scale, unless that reading is reversed."
        );
        if (canJudgeScale)
        {
            double ratio = inertia.Factor / model.LinkInertia;
            double tolerance = RoughTolerance * (1 + (spec.Tolerances?.LinkInertia ?? 0));
            string gearRatio = HasLinkEncoder ? "" : "gear_ratio, ";
            AddMeasured(
                CheckName.JointSensorScale,
                IsNearOne(ratio, tolerance),
                $"It reads {Figure(ratio)} times the torque that the link's inertia needs.",
                $"Check its scale and divisor, {gearRatio}and that inertia."
            );
        }
    }

    private void JudgeExternalSensor() =>
        AddSign(
            CheckName.ExternalSensor,
            evidence.PushedSensor,
            "It reads a forward push as positive. Its scale is not checked.",
            "It reads a forward push as negative. Reverse the sign of its scale.",
            $"{NoPush}. A reversed sensor gives a stable loop with the wrong impedance, and no fault."
        );

    private void JudgeVelocities()
    {
        double motor = _fits.SpeedRatio(at => at.MotorVelocity, at => at.Motor);
        bool fits = IsNearOne(motor, VelocityTolerance);
        string measured = $"The motor's is {Figure(motor)} times the rate of its position";
        if (HasLinkEncoder)
        {
            double link = _fits.SpeedRatio(at => at.LinkVelocity, at => at.Link);
            fits = fits && IsNearOne(link, VelocityTolerance);
            measured += $", and the link's {Figure(link)}";
        }

        AddMeasured(
            CheckName.Velocities,
            fits,
            measured + ".",
            "Check the speeds' unit or range, and the drive's filter."
        );
    }

    /// <summary>
    /// A wrong gear ratio scales both the torque and the reading, so with one encoder it shows here, squared.
    /// </summary>
    private void JudgeTorqueScale()
    {
        string name = HasLinkEncoder ? CheckName.TorqueScale : CheckName.GearRatio;
        if (spec.Joints > 1)
        {
            Add(name, FirstRunOutcome.Unchecked, "The joints' inertias are coupled.");
            return;
        }

        // With one encoder, the link's position is only as good as the joint sensor.
        bool trustsLink = HasLinkEncoder || !HasFailed;
        Fit inertia = _fits.Inertia(at => at.Torque, at => trustsLink ? CentreOfInertia(at) : at.Motor);
        if ((HasLinkEncoder && HasFailed) || inertia.Doubt > MostDoubt || inertia.Factor < 0)
        {
            const string Unclear =
                "The motion does not follow the torque clearly enough. Turn the link by a known angle, and compare q.";
            Add(name, FirstRunOutcome.Unchecked, HasFailed ? FailuresFirst : Unclear);
            return;
        }

        double gain = model.Inertia / inertia.Factor;
        double slack = 1 + Math.Max(spec.Tolerances?.LinkInertia ?? 0, spec.Tolerances?.MotorInertia ?? 0);
        double tolerance = RoughTolerance * slack;
        bool fits = IsNearOne(gain, tolerance);
        string measured = $"The joint accelerates {Figure(gain)} times as fast as the spec says.";
        if (fits && !HasLinkEncoder)
        {
            measured +=
                $" With one encoder, that bounds gear_ratio only to a factor of {Figure(Math.Sqrt(tolerance))}.";
        }

        string stated = Figure(_chain.Drive.GearRatio);
        string seeming = Figure(_chain.Drive.GearRatio * Math.Sqrt(gain));
        string cure = HasLinkEncoder
            ? "Check the drive's torque constant, and the inertias."
            : $"If the torque constant and the inertias are right, gear_ratio is about {seeming}, not {stated}.";
        AddMeasured(name, fits, measured, cure);
    }

    private double CentreOfInertia(Observation at) =>
        (model.MotorInertia * at.Motor + model.LinkInertia * at.Link) / model.Inertia;

    /// <summary>The law turns a false torque at rest into a real one.</summary>
    private void JudgeZeros()
    {
        if (HasFailed)
        {
            Add(CheckName.Zeros, FirstRunOutcome.Unchecked, FailuresFirst);
            return;
        }

        List<Observation> rest = evidence.Rest;
        double spring = HasLinkEncoder ? rest.Average(at => model.Stiffness * (at.Motor - at.Link) - at.Gravity) : 0;
        double jointSensor = _chain.JointSensor is null ? 0 : rest.Average(at => at.JointTorque - at.Gravity);
        double externalSensor = _chain.ExternalSensor is null ? 0 : rest.Average(at => at.ExternalTorque);
        List<string> cures = [];
        if (Math.Abs(spring) > peak)
        {
            string offset = Wording.Number(spring / model.Stiffness);
            string wound = $"The spring seems wound by a torque of {Figure(spring)}";
            string? ownCure = _chain.Drive.Device?.WoundSpringCure;
            cures.Add(ownCure is null ? $"{wound}: add {offset} to motor_offset." : $"{wound}. {ownCure}");
        }

        if (Math.Abs(jointSensor) > peak)
        {
            cures.Add($"Add {Figure(jointSensor)} to the joint sensor's tare.");
        }

        if (Math.Abs(externalSensor) > peak)
        {
            cures.Add($"Add {Figure(externalSensor)} to the external sensor's tare.");
        }

        if (cures.Count > 0)
        {
            Add(CheckName.Zeros, FirstRunOutcome.Fail, string.Join(' ', cures));
            return;
        }

        double largest = new[] { spring, jointSensor, externalSensor }.Max(Math.Abs);
        string worst = $"{Wording.Number(largest, 2)} {spec.TorqueUnit(joint)}";
        Add(CheckName.Zeros, FirstRunOutcome.Pass, $"At rest, no torque reading is off by more than {worst}.");
    }
}
