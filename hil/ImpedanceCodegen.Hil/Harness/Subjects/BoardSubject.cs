using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>A controller behind the board link, which carries samples and torques exactly. It serves one scenario.</summary>
internal sealed class BoardSubject : ISubject
{
    private readonly Spec _spec;
    private readonly IBoard _board;
    private readonly FaultyLine _line;
    private readonly BoardClient _client;
    private readonly JointSignals _signals;
    private readonly Action<IBoard> _giveBack;
    private Answer? _last;

    public BoardSubject(Spec spec, IBoard board, TimeSpan patience, Action<IBoard> giveBack)
    {
        (_spec, _board, _giveBack, _line, _signals) = (spec, board, giveBack, new FaultyLine(board, spec.Joints, patience), new JointSignals(spec.Joints));
        _client = BoardClient.Connect(_line, Fingerprint.Of(spec), spec.Joints, patience);
    }

    public bool InfersLink => false;

    public void Start(Reading first) => _client.Start();

    public Answer Step(double time, Reading reading, InjectedFault? fault)
    {
        if (fault?.Kind == FaultKind.BoardReset && _line.Fault != FaultKind.BoardReset)
        {
            _board.Reset();
        }

        // A sensor that the spec does not have reads zero, so that a law that leaned on it would show.
        reading.CopyTo(_signals);
        Array.Clear(_spec.Sensors.ExternalTorque == ExternalTorqueSource.Sensor ? [] : _signals.ExternalTorque);
        Array.Clear(_spec.Sensors.JointTorque == JointTorqueSource.Sensor ? [] : _signals.JointTorque);
        _line.Fault = fault?.Kind;
        try
        {
            _client.Step(_signals, reading.SetPosition.AsArray());
        }
        catch (LinkException) when (fault is not null)
        {
            // With one frame missing, a drive keeps its last torque. With the board gone, the host has none to give.
            return _line.LosesFrames ? _last! : Answer.Lost(Torque(), fault.Kind == FaultKind.BoardReset ? HostFaults.BoardReset : HostFaults.LinkLost);
        }

        _line.DeliverLateFrames();
        BoardStatus status = _client.Status;
        return _last = new Answer(Torque(), Torque(), status.State, status.Fault, status.FaultJoint, status.Limiting != Limiting.None);

        Vector Torque() => Vector.Build.DenseOfArray(_client.Status.Torque);
    }

    public void Stop()
    {
        _line.Fault = null;
        _client.Stop();
    }

    public void Dispose() => _giveBack(_board);
}
