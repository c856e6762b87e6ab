using System.Numerics;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Loops;

namespace ImpedanceCodegen.Tests.Generator;

[Parallelizable(ParallelScope.All)]
public class CertificateTextTests
{
    [Test]
    public void A_pass_opens_with_the_verdict_the_feel_and_the_gains()
    {
        string text = Check(Specs.Sea, exit: 0);
        Assert.That(text, Does.StartWith("PASS: Sea is certified").And.Contain("if its drive has no lags"));

        // Ke = 400 (1 − 0.9 × 0.12 / 0.25) = 227.2 is in series with 60, and Je = 0.25 × 0.568 / 5.9.
        Assert.That(text, Does.Contain("Stiffness 47.5 N·m/rad. A steady push of 1 N·m moves it by 0.0211 rad."));
        Assert.That(text, Does.Contain("Inertia 0.144 kg·m² with its motor, against 0.37 unpowered."));
        Assert.That(text, Does.Contain("Ke 227.2 N·m/rad the stiffness that the spring seems to have (really 400)"));
        Assert.That(text, Does.Match("Stiffness .* Kphi 60 N·m/rad .* Dphi 2.5 N·m·s/rad .* KH 5.9 motor .* Checks"));
    }

    [TestCase(
        "loop.rate_hz",
        100,
        1,
        "^FAIL: Sea must not run.* Failed checks stability.* What to change .*rate_hz = "
    )]
    [TestCase(
        "shaping.force_gain",
        3,
        1,
        "^FAIL: .* Why force_gain 3 is not below .* because the design is not passive"
    )]
    [TestCase("loop.rat_hz", 100, 2, @"^FAIL: the spec is refused.* Line \d+ Unknown key")]
    [TestCase("certificate.waive", "[\"margins\"]", 0, "^PASS, with checks WAIVED.* Waived checks margins")]
    [TestCase("impedance.stiffness", 0, 0, "Stiffness None")]
    public void The_opening_says_what_stands_against_a_design(string key, object value, int exit, string pattern) =>
        Assert.That(Check(Specs.Sea.With(key, value), exit), Does.Match(pattern));

    [Test]
    public void A_failure_of_the_supervisor_or_the_hardware_opens_with_its_cure()
    {
        string limited = Specs.Sea.With("limits.torque", 40).With("limits.speed", 8);
        string shaking = limited.With("supervisor.safe_state", "damping").With("supervisor.safe_damping", 1000);
        string slow = DeviceSpecs.On("moteus").With("hardware.baud", 921600);
        Assert.That(Check(shaking, exit: 1), Does.Contain("What to change Checked to be stable: safe_damping = 125."));
        Assert.That(Check(slow, exit: 1), Does.Match("What to change .* Set baud = 3000000 .* Gains:"));
    }

    [Test]
    public void Several_joints_each_have_their_feel() =>
        Assert.That(
            Check(Specs.Reference("coupled"), exit: 0),
            Does.Match(@"Joint 1 stiffness \S+ N·m/rad, damping \S+ N·m·s/rad, inertia \S+ kg·m².* Joint 2 stiffness")
        );

    [Test]
    public void A_sliding_joint_has_its_own_units()
    {
        using var scratch = new Scratch();
        string urdf = File.ReadAllText(Repository.Reference("pendulum.urdf")).Replace("revolute", "prismatic");
        scratch.Write("joint.urdf", urdf);
        string spec = scratch.Spec(Specs.Reference("pendulum").With("robot.urdf", "\"joint.urdf\""));
        Assert.That(
            Impedance.Run("check", spec).Output,
            Does.Contain(" N/m. A steady push of 1 N ").And.Not.Contain("N·m")
        );
    }

    [Test]
    public void The_felt_stiffness_and_damping_are_the_impedance_in_slow_motion([Range(1, 3)] int joints)
    {
        const double Slow = 1e-3;
        Design design = new RandomSpecs(joints).Coupled(joints).Compile(certify: false).Law!.Design;
        var impedance = new ContinuousLoop(design).Admittance(Slow).Inverse();
        foreach ((int joint, JointFeel feel) in JointFeel.Of(design).Index())
        {
            Complex own = impedance[joint, joint];
            Assert.That(feel.Damping, Is.EqualTo(own.Real).Within(0.01).Percent);
            Assert.That(feel.Stiffness, Is.EqualTo(-Slow * own.Imaginary).Within(0.01).Percent);
        }
    }

    /// <summary>What `check` prints, with one space between any two words.</summary>
    private static string Check(string spec, int exit)
    {
        using var scratch = new Scratch();
        return Regex.Replace(Impedance.Run("check", scratch.Spec(spec)).Expect(exit).Output, @"\s+", " ");
    }
}
