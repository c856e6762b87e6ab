using System.Numerics;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Mathematics;
using static ImpedanceCodegen.Compiler.Mathematics.Matrices;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>
/// How a plant's sensors and its links' velocities follow a load and a motor torque, at one frequency. No controller
/// has a part in it, so designs for one plant and rate can share it.
/// </summary>
internal sealed class PlantResponse
{
    public PlantResponse(LinearPlant plant, double frequency, ComplexMatrix sensorsByHeldTorque)
    {
        int joints = plant.Joints;
        int readings = plant.C.RowCount;
        Matrix velocities = Zero(joints, plant.Order);
        velocities.Put(0, plant.FirstLinkVelocity, Identity(joints));
        var s = new Complex(0, frequency);
        ComplexMatrix open = Resolvent.Between(Column(plant.C, velocities), s, plant.A, Row(plant.E, plant.B));
        Frequency = frequency;
        SensorsByHeldTorque = sensorsByHeldTorque;
        SensorsByLoad = open.SubMatrix(0, readings, 0, joints).Adding(plant.F);
        VelocityByLoad = open.SubMatrix(readings, joints, 0, joints);
        VelocityByTorque = open.SubMatrix(readings, joints, joints, joints);
    }

    /// <summary>In rad/s.</summary>
    public double Frequency { get; }

    public ComplexMatrix SensorsByHeldTorque { get; }

    public ComplexMatrix SensorsByLoad { get; }

    public ComplexMatrix VelocityByLoad { get; }

    /// <summary>For a torque that is not held.</summary>
    public ComplexMatrix VelocityByTorque { get; }
}
