using ImpedanceCodegen.Runtime.Commanding;

namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>The watches for chatter and for frozen readings, on each joint that its settings allow.</summary>
internal sealed class JointWatches
{
    private readonly FaultLatch _latch;
    private readonly ChatterWatch?[] _chatter;
    private readonly FrozenWatch?[] _frozen;

    public JointWatches(LoopSettings settings, JointSample[] samples, LoopCommands commands, FaultLatch latch)
    {
        _latch = latch;
        _chatter = new ChatterWatch?[settings.JointCount];
        _frozen = new FrozenWatch?[settings.JointCount];
        for (int i = 0; i < settings.JointCount; i++)
        {
            if (0 < settings.TorqueScale[i])
            {
                _chatter[i] = new ChatterWatch(settings, samples[i], commands, i);
                _frozen[i] = 0 < settings.MotorInertia[i] ? new FrozenWatch(settings, samples[i], i) : null;
            }
        }
    }

    public void Start()
    {
        StartChatter(isDamping: false);
        for (int i = 0; i < _frozen.Length; i++)
        {
            _frozen[i]?.Start();
        }
    }

    public void StartChatter(bool isDamping)
    {
        for (int i = 0; i < _chatter.Length; i++)
        {
            _chatter[i]?.Start(isDamping);
        }
    }

    /// <summary>
    /// Takes a sample, and the torque that was sent for the periods before it. Returns false if it raised a fault.
    /// </summary>
    public bool Check(double[] sentTorque, float[] deficit, int periods)
    {
        for (int i = 0; i < _chatter.Length; i++)
        {
            ChatterWatch? chatter = _chatter[i];
            if (chatter is null)
            {
                continue;
            }

            float torque = (float)sentTorque[i];
            FrozenWatch? frozen = _frozen[i];
            Fault fault = frozen is null ? Fault.None : frozen.Follow(torque, periods);
            bool chatters = chatter.Follow(torque, deficit[i], periods);
            if (fault == Fault.None && chatters)
            {
                fault = Fault.Chatter;
            }

            if (fault != Fault.None)
            {
                _latch.Raise(fault, i);
                return false;
            }
        }

        return true;
    }
}
