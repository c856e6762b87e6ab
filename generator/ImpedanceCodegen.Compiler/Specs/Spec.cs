using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Robots;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>
/// A spec as its author wrote it, checked for form and with defaults filled in. Nothing here is derived from the law.
/// </summary>
internal sealed record Spec
{
    public const int MostJoints = 32;

    public required string Name { get; init; }

    public required string Namespace { get; init; }

    public required RobotSpec Robot { get; init; }

    public required ShapingSpec Shaping { get; init; }

    public required ImpedanceSpec Impedance { get; init; }

    public required LoopSpec Loop { get; init; }

    public required LimitsSpec Limits { get; init; }

    public required SupervisorSpec Supervisor { get; init; }

    public required SensorsSpec Sensors { get; init; }

    /// <summary>The lags that the spec gives itself. <see cref="Lags"/> has those that hold.</summary>
    public StatedLags StatedLags { get; init; } = StatedLags.None;

    /// <summary>The corner of each motor's friction observer. Null is none.</summary>
    public double[]? FrictionObserverHz { get; init; }

    public TolerancesSpec? Tolerances { get; init; }

    public ContactSpec? Contact { get; init; }

    public DesiredSpec? Desired { get; init; }

    public HardwareSpec? Hardware { get; init; }

    public required IReadOnlyList<Check> Waived { get; init; }

    public required IReadOnlyDictionary<string, Place> Places { get; init; }

    public int Joints => Robot.MotorInertia.RowCount;

    /// <summary>Each joint's sensors and drive, whatever their bus. Without [hardware] they are ideal.</summary>
    public IReadOnlyList<JointChain> SignalChains =>
        Hardware?.Lower() ?? [.. Enumerable.Repeat(JointChain.Ideal(Sensors), Joints)];

    /// <summary>Each joint's lags: as stated, or else as its devices leave the factory, or else none.</summary>
    public IReadOnlyList<JointLags> Lags =>
        [.. SignalChains.Select((chain, joint) => StatedLags.Over(JointLags.FromFactory(chain), joint))];

    /// <summary>
    /// Whether the drives' lags are known, from the spec or from the factory. If not, they count as ideal.
    /// </summary>
    public bool KnowsDrive =>
        StatedLags.CurrentSeconds is not null
        || StatedLags.EncoderPll is not null
        || SignalChains.All(chain => chain.Drive.Device?.FactoryLags is not null);

    public string FullName => $"{Namespace}.{Name}";

    /// <summary>The same spec with no ranges, and with its first gains fixed.</summary>
    public Spec WithFixedGains() => this with { Impedance = Impedance with { Ranges = null } };

    /// <summary>The same spec with no ranges, and with these diagonals of Kφ and Dφ fixed.</summary>
    public Spec WithFixedGains(double[] stiffness, double[] damping)
    {
        Matrix fixedStiffness = Impedance.Stiffness.Clone();
        Matrix fixedDamping = Impedance.Damping.Clone();
        fixedStiffness.SetDiagonal(stiffness);
        fixedDamping.SetDiagonal(damping);
        return this with
        {
            Impedance = Impedance with { Stiffness = fixedStiffness, Damping = fixedDamping, Ranges = null },
        };
    }

    /// <summary>Whether the loop reads a joint's torque sensor, for the law or for the link's position.</summary>
    public bool ReadsJointSensor(JointChain chain) =>
        Sensors.JointTorque == JointTorqueSource.Sensor || chain.LinkEncoder is null;

    /// <summary>Such as "joint 3 ('elbow')", or with no URDF, "joint 3". The argument counts from 0.</summary>
    public string JointLabel(int joint)
    {
        string number = $"joint {joint + 1}";
        return Robot.JointNames?.ElementAtOrDefault(joint) is { } name ? $"{number} ({Wording.Quote(name)})" : number;
    }

    /// <summary>The same, to begin a sentence.</summary>
    public string JointTitle(int joint) => "J" + JointLabel(joint).Substring(1);

    public bool Slides(int joint) =>
        Robot.Bodies?.Select(body => body.Joint).OfType<Joint>().ElementAt(joint).Slides ?? false;

    /// <summary>What limits on motion are shares of: a radian, or for a sliding joint a tenth of a metre.</summary>
    public double MotionScale(int joint) => Slides(joint) ? 0.1 : 1;

    public string PositionUnit(int joint) => Units.Of(this, joint).Position;

    public string TorqueUnit(int joint) => Units.Of(this, joint).Torque;

    /// <summary>Where the first of these dotted keys that the file has stands.</summary>
    public Place PlaceOf(params string[] keys) =>
        keys.Where(Places.ContainsKey).Select(key => Places[key]).DefaultIfEmpty(Place.Start).First();
}
