using ImpedanceCodegen.Hil.Emulators;

namespace ImpedanceCodegen.Tests.Support;

/// <summary>The plant of the `sea` spec, cheap enough for a million cycles.</summary>
internal sealed class SpringJoint
{
    public const double Stiffness = 400;

    private const double Damping = 0.3;
    private const double LinkInertia = 0.12;
    private const double MotorInertia = 0.25;
    private const int StepsPerCycle = 10;

    public double Link { get; set; }

    public double Motor { get; set; }

    public double LinkSpeed { get; set; }

    public double MotorSpeed { get; set; }

    public double Push { get; set; }

    /// <summary>While set, no torque changes either speed.</summary>
    public bool IsGuided { get; set; }

    public JointValues Values =>
        new()
        {
            LinkPosition = Link,
            MotorPosition = Motor,
            LinkVelocity = LinkSpeed,
            MotorVelocity = MotorSpeed,
            ExternalTorque = Push,
            JointTorque = Spring,
        };

    private double Spring => Stiffness * (Motor - Link) + Damping * (MotorSpeed - LinkSpeed);

    public void Advance(double seconds, double torque)
    {
        double step = seconds / StepsPerCycle;
        for (int i = 0; i < StepsPerCycle; i++)
        {
            if (!IsGuided)
            {
                double spring = Spring;
                LinkSpeed += step * (spring + Push) / LinkInertia;
                MotorSpeed += step * (torque - spring) / MotorInertia;
            }

            Link += step * LinkSpeed;
            Motor += step * MotorSpeed;
        }
    }
}
