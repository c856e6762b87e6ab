using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Translation.Adapters;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Native;

/// <summary>
/// The bare law in the C firmware, stepped from here by the messages that only that firmware has.
/// </summary>
internal sealed class FirmwareLaw : ControlLaw
{
    private const int SequenceMask = 0xFFFF;
    private const int NumbersPerJoint = 9;

    private readonly FrameWriter _writer;
    private readonly FrameReader _reader;
    private readonly double[] _setPosition;
    private readonly double[] _applied;
    private double[] _velocity;
    private double[] _stiffness;
    private double[] _damping;
    private bool _starts = true;
    private int _sequence;

    public FirmwareLaw(FirmwareProcess board)
        : base(new LoopSettings(board.Spec.Joints, board.Spec.Loop.RateHz, Fingerprint.Of(board.Spec)))
    {
        Spec spec = board.Spec;
        BoardClient.Connect(board.Channel, Settings.Fingerprint, spec.Joints, BoardProcess.Patience);
        _writer = new FrameWriter(board.Channel, NumbersPerJoint * sizeof(double) * spec.Joints + 1);
        _reader = new FrameReader(board.Channel, LinkProtocol.LongestPayload(spec.Joints));
        _setPosition = [.. spec.Impedance.Position];
        _applied = new double[spec.Joints];
        _velocity = new double[spec.Joints];
        _stiffness = spec.Impedance.Stiffness.Diagonal().ToArray();
        _damping = spec.Impedance.Damping.Diagonal().ToArray();
    }

    public override void SetPosition(double[] position) => position.CopyTo(_setPosition);

    public override void SetVelocity(double[] velocity)
    {
        if (!velocity.SequenceEqual(_velocity))
        {
            Send(velocity, _stiffness, _damping);
        }
    }

    public override void SetImpedance(double[] stiffness, double[] damping)
    {
        if (!stiffness.SequenceEqual(_stiffness) || !damping.SequenceEqual(_damping))
        {
            Send(_velocity, stiffness, damping);
        }
    }

    public override void Start(JointSignals signals) => _starts = true;

    public override void ReportApplied(double[] torque) => torque.CopyTo(_applied);

    public override void Step(JointSignals signals, double[] torque)
    {
        Begin(SimulationServer.Evaluate);
        _writer.PutNumbers(signals.LinkPosition);
        _writer.PutNumbers(signals.MotorPosition);
        _writer.PutNumbers(signals.LinkVelocity);
        _writer.PutNumbers(signals.MotorVelocity);
        _writer.PutNumbers(signals.ExternalTorque);
        _writer.PutNumbers(signals.JointTorque);
        _writer.PutNumbers(_setPosition);
        _writer.PutNumbers(signals.ExtraTorque);
        _writer.PutNumbers(_applied);
        _writer.PutInteger(_starts ? 1 : 0, 1);
        Exchange(SimulationServer.Evaluate);
        _reader.TakeNumbers(torque);
        ReportApplied(torque);
        _starts = false;
    }

    /// <summary>Has the board time itself about the last sample, and gives its reply.</summary>
    /// <param name="swing">The extra torque that swings each joint in the hard run.</param>
    public FrameReader RequestProfile(double[] swing)
    {
        Begin(SimulationServer.Profile);
        _writer.PutNumbers(swing);
        Exchange(SimulationServer.Profile);
        return _reader;
    }

    private void Send(double[] velocity, double[] stiffness, double[] damping)
    {
        Begin(SimulationServer.SetLaw);
        _writer.PutNumbers(velocity);
        _writer.PutNumbers(stiffness);
        _writer.PutNumbers(damping);
        Exchange(SimulationServer.SetLaw);
        bool isTaken = _reader.TakeInteger(1) != 0;
        if (!isTaken)
        {
            throw new ArgumentOutOfRangeException(nameof(stiffness), "The firmware's law does not take these gains.");
        }

        _velocity = [.. velocity];
        _stiffness = [.. stiffness];
        _damping = [.. damping];
    }

    private void Begin(MessageType type)
    {
        _sequence++;
        _writer.Begin(type, _sequence);
    }

    private void Exchange(MessageType type)
    {
        bool isSent = _writer.Send();
        Reception reception = isSent ? _reader.Receive((int)BoardProcess.Patience.TotalMilliseconds) : Reception.Closed;
        if (
            reception != Reception.Frame
            || (int)_reader.Type != ((int)type | SimulationServer.ReplyBit)
            || _reader.Sequence != (_sequence & SequenceMask)
        )
        {
            throw new LinkException(
                $"The firmware did not answer message {_sequence} as it should: {reception}, {_reader.Type}."
            );
        }
    }
}
