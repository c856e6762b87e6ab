using ImpedanceCodegen.Compiler.FromRuntime;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>
/// Finds how hard a push a loop recovers from. While the torque is cut the loop has less gain, and a loop that needs
/// its gain to be stable can then go on swinging between the limits. This simulates the linear loop with the limits on
/// torque and its rate, under pushes that come and end at once: a long one, and short ones.
/// </summary>
internal sealed class SaturationStudy
{
    /// <summary>The pushes that are tried, as shares of the torque that gravity leaves.</summary>
    public static readonly IReadOnlyList<double> Shares = [0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9];

    // The loop is at rest when no limit has acted for this long, and it has this many such spans to get there.
    private const double QuietSeconds = 0.5;
    private const int MostSpans = 6;
    private const int LeastQuietSamples = 50;
    private const int MostQuietSamples = 20_000;

    // Swings from limit to limit that follow each other this closely add up, and the supervisor faults on their sum.
    private const double LongestSwingSeconds = 0.125;

    // The end of a short push can add to the swing that its start began.
    private static readonly double[] PulseSeconds = [0.02, 0.05, 0.12];

    private readonly double _period;
    private readonly int[] _pulseSamples;
    private readonly int _joints;
    private readonly int _order;
    private readonly int _quietSamples;
    private readonly double[] _step;
    private readonly double[] _stateByPush;
    private readonly double[] _stateByCut;
    private readonly double[] _torqueByState;
    private readonly double[] _torqueByPush;
    private readonly double[] _largestChange;

    // Up to this share, the pushes are known to meet no limit.
    private double _linearUpTo;

    // The most that a torque or its change has been in the runs of one share, as a share of its limit.
    private double _largestUse;

    public SaturationStudy(LoopModel model, PlantCase plant)
    {
        Spec spec = model.Spec;
        SampledLoop loop = model.Around(plant);
        StateSpace pushed = loop.FromLoad();
        _joints = spec.Joints;
        _period = spec.Loop.Period;
        _order = pushed.States;
        _quietSamples = (int)Bounds.Clamp(QuietSeconds * spec.Loop.RateHz, LeastQuietSamples, MostQuietSamples);
        _pulseSamples = [.. PulseSeconds.Select(seconds => (int)Math.Ceiling(seconds / QuietSeconds * _quietSamples))];
        _step = pushed.A.ToColumnMajorArray();
        _stateByPush = pushed.B.ToColumnMajorArray();
        _stateByCut = loop.ByAddedTorque(LinearLaw.ByLimitedTorque(model.In(plant.Condition).Law)).ToColumnMajorArray();
        _torqueByState = pushed.C.ToColumnMajorArray();
        _torqueByPush = pushed.D.ToColumnMajorArray();
        _largestChange = [.. spec.Limits.TorqueRate.Select(rate => rate * spec.Loop.Period)];
        Vector weight = model.Law.Design.Links.Gravity(plant.Pose.Position);
        Headroom = [.. spec.Limits.Torque.Select((limit, joint) => Math.Max(0, limit - Math.Abs(weight[joint])))];
    }

    /// <summary>The torque that each joint has left when it carries its weight. It is infinite with no limit.</summary>
    public double[] Headroom { get; }

    /// <summary>The largest of these shares up to which it recovers from them all, or zero.</summary>
    public double LargestShare(IEnumerable<double> shares) => shares.TakeWhile(Recovers).DefaultIfEmpty(0).Last();

    /// <summary>Each joint that has a limit is pushed with this share of its headroom.</summary>
    public bool Recovers(double share)
    {
        if (share < _linearUpTo)
        {
            return true;
        }

        _largestUse = 0;
        double[] push = [.. Headroom.Select(torque => double.IsInfinity(torque) ? 0 : share * torque)];
        bool recovers = RecoversFromLong(push) && _pulseSamples.All(samples => RecoversFromShort(push, samples));
        if (_largestUse < 1)
        {
            // No limit has acted, so a larger push gives the same motion scaled, until one does.
            _linearUpTo = share / _largestUse;
        }

        return recovers;
    }

    private bool RecoversFromShort(double[] push, int samples)
    {
        var run = new Run(this);
        for (int sample = 0; sample < samples; sample++)
        {
            run.Step(push);
        }

        return run.Settle(new double[_joints]);
    }

    private bool RecoversFromLong(double[] push)
    {
        var run = new Run(this);
        run.Settle(push);

        // A motor may rest at its limit for as long as the push lasts, but it must not keep coming back to it.
        if (run.LateHits > 2 * _joints)
        {
            return false;
        }

        return run.Settle(new double[_joints]);
    }

    private sealed class Run(SaturationStudy loop)
    {
        private readonly double[] _sent = new double[loop._joints];
        private readonly double[] _asked = new double[loop._joints];
        private readonly double[] _cut = new double[loop._joints];
        private double[] _state = new double[loop._order];
        private double[] _next = new double[loop._order];
        private readonly int[] _lastLimit = new int[loop._joints];
        private readonly double[] _swingBegan = new double[loop._joints];
        private readonly double[] _swingingSeconds = new double[loop._joints];
        private double _time;
        private int _hits;

        /// <summary>
        /// Whether a torque has swung between its limits for so long that the supervisor would fault.
        /// </summary>
        public bool HasChattered { get; private set; }

        /// <summary>How often a limit began to act in the second half of the last wait, if that never ended.</summary>
        public int LateHits { get; private set; }

        /// <summary>Steps until no limit acts any more, and returns whether that came about.</summary>
        public bool Settle(double[] push)
        {
            int most = MostSpans * loop._quietSamples;
            int quiet = 0;
            for (int sample = 0; sample < most; sample++)
            {
                if (sample == most / 2)
                {
                    _hits = 0;
                }

                Step(push);
                if (HasChattered)
                {
                    return false;
                }

                quiet = Array.TrueForAll(_cut, cut => cut == 0) ? quiet + 1 : 0;
                if (quiet == loop._quietSamples)
                {
                    return true;
                }
            }

            LateHits = _hits;
            return false;
        }

        public void Step(double[] push)
        {
            Array.Clear(_asked, 0, _asked.Length);
            Add(loop._torqueByState, _state, _asked);
            Add(loop._torqueByPush, push, _asked);
            for (int joint = 0; joint < _asked.Length; joint++)
            {
                double sent = Bounds.Clamp(_asked[joint], -loop.Headroom[joint], loop.Headroom[joint]);
                if (sent != _asked[joint])
                {
                    MeetLimit(joint, side: _asked[joint] < 0 ? -1 : 1);
                }

                double change = sent - _sent[joint];
                double use = Math.Max(
                    Math.Abs(_asked[joint]) / loop.Headroom[joint],
                    Math.Abs(change) / loop._largestChange[joint]
                );
                loop._largestUse = Math.Max(loop._largestUse, use);
                if (Math.Abs(change) > loop._largestChange[joint])
                {
                    sent = _sent[joint] + Bounds.Clamp(change, -loop._largestChange[joint], loop._largestChange[joint]);
                }

                double cut = sent - _asked[joint];
                bool beginsToAct = cut != 0 && !(cut * _cut[joint] > 0);
                _hits += beginsToAct ? 1 : 0;
                _sent[joint] = sent;
                _cut[joint] = cut;
            }

            Array.Clear(_next, 0, _next.Length);
            Add(loop._step, _state, _next);
            Add(loop._stateByPush, push, _next);
            Add(loop._stateByCut, _cut, _next);
            (_state, _next) = (_next, _state);
            _time += loop._period;
        }

        private void MeetLimit(int joint, int side)
        {
            if (side == _lastLimit[joint])
            {
                return;
            }

            double swing = _time - _swingBegan[joint];
            bool goesOn = _lastLimit[joint] != 0 && swing <= LongestSwingSeconds;
            _swingingSeconds[joint] = goesOn ? _swingingSeconds[joint] + swing : 0;
            _swingBegan[joint] = _time;
            _lastLimit[joint] = side;

            // The supervisor's swings begin before the first limit is met, and end after the last.
            bool isRepeated = _swingingSeconds[joint] > 2 * swing;
            HasChattered |= isRepeated && _swingingSeconds[joint] + 2 * swing >= SupervisorConstants.ChatterSeconds;
        }

        private static void Add(double[] matrix, double[] vector, double[] sum) =>
            Matrices.AddProduct(matrix, vector, sum, sum.Length, vector.Length, 1);
    }
}
