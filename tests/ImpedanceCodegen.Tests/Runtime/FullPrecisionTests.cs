using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Runtime;

/// <summary>
/// The loop takes short cuts through float and through the bits of doubles. These tests hold it to the plain formulas
/// in double.
/// </summary>
internal sealed class FullPrecisionTests
{
    private const double Rate = 10_000;

    private LoopSettings _settings = null!;
    private ScriptedJoint _joint = null!;

    [SetUp]
    public void SetUp()
    {
        _settings = new LoopSettings(1, Rate, 0);
        _joint = new ScriptedJoint(_settings);
    }

    [Test]
    public void A_limit_allows_its_own_value_and_not_the_next_double(
        [Values(Fault.SpeedLimit, Fault.DeflectionLimit, Fault.SensorJump, Fault.TorqueMismatch)] Fault fault,
        [Values(1, -1)] int sign,
        [Values] bool isBeyond
    )
    {
        const double Limit = 0.1;
        double[] limits = fault switch
        {
            Fault.SpeedLimit => _settings.SpeedLimit,
            Fault.DeflectionLimit => _settings.DeflectionLimit,
            Fault.SensorJump => _settings.PositionJumpLimit,
            _ => _settings.TorqueMismatchLimit,
        };
        limits[0] = Limit;
        ControlLoop loop = _joint.StartLoop();
        double value = sign * (isBeyond ? Math.BitIncrement(Limit) : Limit);
        _joint.MotorPosition = value;
        _joint.LinkVelocity = value;
        _joint.Mismatch = value;
        for (int cycle = 0; cycle < 3; cycle++)
        {
            loop.Step();
        }

        Assert.That(loop.Fault, Is.EqualTo(isBeyond ? fault : Fault.None));
    }

    [Test]
    public void A_limit_that_is_negative_or_no_number_allows_nothing([Values(-1, double.NaN)] double limit)
    {
        _settings.SpeedLimit[0] = limit;
        Assert.That(_joint.StartLoop().Fault, Is.EqualTo(Fault.SpeedLimit));
    }

    [Test]
    public void The_ramp_and_both_limits_give_the_bits_of_their_formulas()
    {
        const double Limit = 7.3;
        const double LargestStep = 9000 * (1 / Rate);
        _settings.TorqueLimit[0] = Limit;
        _settings.TorqueRateLimit[0] = 9000;
        _settings.RampSeconds = 0.0731;
        var loop = new ControlLoop(_joint, _joint, _joint);
        loop.Enable();
        var random = new Random(1);
        double ramp = 0;
        double expected = 0;
        Limiting causes = Limiting.None;
        for (int cycle = 0; cycle < 2000; cycle++)
        {
            _joint.LawTorque = 9 * Math.Sin(cycle / 40.0) + random.NextDouble();
            loop.Step();
            ramp = Math.Min(1, ramp + 1 / (_settings.RampSeconds * Rate));
            expected = Math.Clamp(ramp * _joint.LawTorque, expected - LargestStep, expected + LargestStep);
            expected = Math.Clamp(expected, -Limit, Limit);
            causes |= loop.Limiting;
            Assert.That(loop.Torque[0], Is.EqualTo(expected));
        }

        Assert.That(causes, Is.EqualTo(Limiting.Ramp | Limiting.TorqueRate | Limiting.Torque));
    }

    [Test]
    public void A_filtered_difference_has_the_bits_of_its_formula_after_any_gap()
    {
        _settings.VelocityByDifference = true;
        _settings.VelocityFilterHz = 230;
        _settings.MissedCycles = 3;
        double gain = 1 / (1 + Rate / (2 * Math.PI * 230));
        ControlLoop loop = _joint.StartLoop();
        var random = new Random(2);
        double expected = 0;
        for (int cycle = 1; cycle < 1000; cycle++)
        {
            int missed = cycle % 50 == 0 ? random.Next(1, 4) : 0;
            loop.MissCycles(Fault.Overrun, missed);
            double last = _joint.MotorPosition;
            _joint.MotorPosition += 1e-4 * random.NextDouble();
            loop.Step();
            expected += gain * ((_joint.MotorPosition - last) * (Rate / (missed + 1)) - expected);
            Assert.That(loop.Signals.MotorVelocity[0], Is.EqualTo(expected));
        }

        Assert.That(loop.Fault, Is.EqualTo(Fault.None));
    }

    [Test]
    public void In_float_the_speeds_and_the_ramp_keep_their_digits_after_many_turns()
    {
        _settings.VelocityByDifference = true;
        _settings.VelocityFilterHz = 230;
        _settings.RampSeconds = 0.05005;
        var inDouble = new ControlLoop(_joint, _joint, _joint);
        _settings.ComputesInFloat = true;
        var inFloat = new ControlLoop(_joint, _joint, _joint);
        inDouble.Enable();
        inFloat.Enable();
        _joint.LawTorque = 7.3;
        for (int cycle = 0; cycle < 600; cycle++)
        {
            _joint.MotorPosition = 1e4 + 0.01 * Math.Sin(cycle / 100.0);
            inDouble.Step();
            inFloat.Step();
            Assert.That(inFloat.Signals.MotorVelocity[0], Is.EqualTo(inDouble.Signals.MotorVelocity[0]).Within(1e-6));
            Assert.That(inFloat.Torque[0], Is.EqualTo(inDouble.Torque[0]).Within(2e-6));
            Assert.That(inFloat.State, Is.EqualTo(inDouble.State));
        }

        Assert.That(inFloat.Torque[0], Is.EqualTo(7.3));
        for (int cycle = 0; cycle < 300; cycle++)
        {
            inFloat.Step();
        }

        Assert.That(inFloat.Signals.MotorVelocity[0], Is.Zero, "A speed that has died away is slow to compute with.");
    }

    // With the least load, each of the last cycles adds less than a plain sum in float can.
    [TestCase(1.005, Category = "Long")]
    [TestCase(2)]
    public void A_motor_overheats_when_its_model_in_double_does(double load)
    {
        _settings.ContinuousTorque[0] = 3.3;
        _joint.LawTorque = load * 3.3;
        double gain = 1 / (1 + Rate * _settings.ThermalTimeSeconds);
        double expectedCycles = Math.Log(1 - 1 / (load * load)) / Math.Log(1 - gain);
        Assert.That(
            CyclesToFault(Fault.Overheating, 2 * expectedCycles),
            Is.EqualTo(expectedCycles).Within(0.002).Percent
        );
    }

    [Test]
    public void A_motor_gives_exactly_its_continuous_torque_without_end()
    {
        _settings.ContinuousTorque[0] = 3.3;
        _settings.ThermalTimeSeconds = 0.1;
        _joint.LawTorque = 3.3;
        Assert.That(CyclesToFault(Fault.None, 50_000), Is.EqualTo(50_000));
    }

    [Test]
    public void Energy_that_grows_by_less_than_a_float_can_add_is_still_found()
    {
        _settings.EnergyLimit = 1;
        ControlLoop loop = _joint.StartLoop();

        // Power that leaves while the stored energy stays is a gain. This brings it to 0.001 J below the limit.
        _joint.Power = -0.999 * Rate;
        loop.Step();
        _joint.Power = -1e-8 * Rate;
        int cycles = 0;
        while (loop.Fault == Fault.None && cycles < 200_000)
        {
            loop.Step();
            cycles++;
        }

        Assert.That(loop.Fault, Is.EqualTo(Fault.EnergyGrowth));
        Assert.That(cycles, Is.EqualTo(100_000).Within(30));
    }

    [Test]
    public void An_encoders_wraps_are_counted_as_in_double(
        [Values(0, 1e4, 3e7, 1e12)] double start,
        [Values] bool isWrapped
    )
    {
        const double Wrap = 65536;
        const double Scale = -2 * Math.PI / (Wrap * 80);
        const double Offset = 0.37;
        var calibration = new JointCalibration
        {
            LinkEncoder = new EncoderCalibration(Scale, Offset, Wrap),
            MotorEncoder = new EncoderCalibration(1, 0, 0),
            StartPosition = start,
        };
        var converter = new JointConverter(calibration, Rate);
        var readings = new JointReadings();
        var signals = new JointSignals(1);
        var random = new Random(3);
        double expected = start;
        for (int cycle = 0; cycle < 1000; cycle++)
        {
            // Every other step is nearly half a wrap, where the count is least clear.
            double nearlyHalf = 0.5 + Math.ScaleB(random.NextDouble() - 0.5, -random.Next(30));
            double step = cycle % 2 == 0 ? 4 * random.NextDouble() - 1 : nearlyHalf;
            double counts = readings.LinkPosition + step * Wrap;
            readings.LinkPosition = isWrapped ? counts % Wrap : counts;
            double wraps = (expected + Offset - readings.LinkPosition * Scale) * (1 / (Wrap * Scale));
            double wholeWraps = Math.Round(wraps, MidpointRounding.AwayFromZero);
            expected = (readings.LinkPosition + wholeWraps * Wrap) * Scale - Offset;
            Assert.That(converter.Convert(readings, signals, 0), Is.EqualTo(Fault.None));
            Assert.That(signals.LinkPosition[0], Is.EqualTo(expected));
        }
    }

    private int CyclesToFault(Fault expected, double mostCycles)
    {
        ControlLoop loop = _joint.StartLoop();
        int cycles = 1;
        while (loop.Fault == Fault.None && cycles < mostCycles)
        {
            loop.Step();
            cycles++;
        }

        Assert.That(loop.Fault, Is.EqualTo(expected));
        return cycles;
    }

    /// <summary>A law, sensors and a drive that give what the test sets.</summary>
    private sealed class ScriptedJoint(LoopSettings settings) : ControlLaw(settings), IJointSensors, IMotorDrive
    {
        private const int PowerReading = 1;
        private const int MismatchReading = 4;

        public double MotorPosition { get; set; }

        public double LinkVelocity { get; set; }

        public double LawTorque { get; set; }

        public double Power { get; set; }

        public double Mismatch { get; set; }

        /// <summary>Enables a new loop with no ramp, and runs its first cycle.</summary>
        public ControlLoop StartLoop()
        {
            var loop = new ControlLoop(this, this, this);
            loop.EnableAtOnce();
            loop.Step();
            return loop;
        }

        public override void SetPosition(double[] position) { }

        public override void Step(JointSignals signals, double[] torque) => torque[0] = LawTorque;

        public override void Monitor(JointSignals signals, double[] torque, double[] readings)
        {
            readings[PowerReading] = Power;
            readings[MismatchReading] = Mismatch;
        }

        public Fault Read(JointSignals signals)
        {
            signals.MotorPosition[0] = MotorPosition;
            signals.LinkVelocity[0] = LinkVelocity;
            return Fault.None;
        }

        public Fault Arm() => Fault.None;

        public Fault Write(double[] torque) => Fault.None;

        public void Release() { }
    }
}
