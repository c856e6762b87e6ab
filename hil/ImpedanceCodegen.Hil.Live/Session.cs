using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// A closed-loop run: keys, a file or a client command an endpoint, and each sample is recorded and shown. It allocates
/// only on a fault.
/// </summary>
internal sealed class Session
{
    // A held key repeats about 30 times a second, which must not run ahead of the default set_position_speed.
    private const double KeyStep = 0.01;
    private const double PushStep = 0.02;
    private const double MostKeyStepsAhead = 10;

    private const double DampingSecondsAtEnd = 1;
    private const double SilentSeconds = 0.5;

    private readonly Spec _spec;
    private readonly ILoopEndpoint _endpoint;
    private readonly IOperator _user;
    private readonly Recorder _recorder;
    private readonly SessionOptions _options;
    private readonly RunTelemetry _telemetry;
    private readonly TargetSender _sender;
    private readonly ClientControl? _client;
    private readonly Snapshot _sample;
    private readonly JointTargets _targets;
    private readonly double[] _keyTarget;
    private readonly double[] _keySteps;
    private int _scriptRow;
    private double _enabledAt;
    private double _lastReadingAt;
    private bool _wasEnabled;
    private bool _wasFaulted;
    private bool _isSilent;
    private bool _followsScript;
    private int _joint;

    public Session(Spec spec, ILoopEndpoint endpoint, IOperator user, Recorder recorder, SessionOptions options)
    {
        _spec = spec;
        _endpoint = endpoint;
        _user = user;
        _recorder = recorder;
        _options = options;
        _telemetry = options.Telemetry;
        _sample = new Snapshot(spec.Joints);
        _targets = new JointTargets(spec.Joints);
        _keyTarget = new double[spec.Joints];
        _keySteps = [.. Enumerable.Range(0, spec.Joints).Select(joint => KeyStep * spec.MotionScale(joint))];
        _sender = new TargetSender(spec, endpoint, _sample, options.Rig);
        if (options.Commands is not null)
        {
            _client = new ClientControl(endpoint, _sample, _sender, options);
        }
    }

    public List<FaultEvent> Faults { get; } = [];

    /// <summary>Why there were no readings at the end, if there were none.</summary>
    public string? Silence { get; private set; }

    public bool WasEverEnabled { get; private set; }

    /// <summary>How many of the client's lines got an error.</summary>
    public long RefusedLines => _client?.RefusedLines ?? 0;

    public long DroppedSamples => _telemetry.DroppedSamples;

    /// <summary>Which commands were cut or distorted, each with the key to change.</summary>
    public IEnumerable<string> Warnings => _sender.Watch.Warnings();

    /// <summary>However it ends, the endpoint is told to turn the torque off.</summary>
    public void Run()
    {
        try
        {
            _telemetry.Report(new Notice(NoticeKind.Ready));
            Key key = FirstKey();
            while (key != Key.Quit)
            {
                HandleKey(key);
                RunCycle();
                key = NextKey();
            }
        }
        catch
        {
            DisableIfReachable();
            throw;
        }

        _endpoint.Disable();
        _sender.Watch.EndTargets();
        bool neverHadReadings = _sample.SensorFault != Fault.None && _lastReadingAt == 0;
        if (Silence is null && neverHadReadings)
        {
            Silence = DescribeSilence();
        }
    }

    private static bool IsDeviceFault(Fault fault) =>
        fault
            is Fault.LostFrame
                or Fault.DriveLost
                or Fault.DriveFault
                or Fault.StaleSensor
                or Fault.InvalidSensor
                or Fault.Overrun;

    /// <summary>Of the keys pressed before the first cycle, only a quit counts.</summary>
    private Key FirstKey()
    {
        Key pressed = _user.TakeKey();
        if (pressed == Key.Quit)
        {
            return Key.Quit;
        }

        return _options.Enables ? Key.Enable : Key.None;
    }

    private void RunCycle()
    {
        _client?.BeforeWait();
        _endpoint.AwaitCycle();
        _client?.BeforeStep();
        _endpoint.Step(_sample);
        _client?.AfterStep();
        _recorder.Add(_sample);
        TrackEnable();
        ReportCuts();
        FollowScript();
        ReportFault();
        ReportSilence();

        // After the notices, so that a client knows of a fault before it reads a sample that shows one.
        _telemetry.Add(_sample);
        _user.Show(_sample, _joint);
    }

    private Key NextKey()
    {
        while (!IsOver())
        {
            Key key = _user.TakeKey();
            if (key != Key.None || !_options.IsLockStep)
            {
                return key;
            }

            // A rig in lock-step waits for its client, and for its readers too.
            bool hasRoom = _recorder.HasRoom && _telemetry.HasRoom;
            if (hasRoom)
            {
                bool mayStep = _client!.TakeTurn();
                if (mayStep)
                {
                    return IsOver() ? Key.Quit : Key.None;
                }
            }

            ShortSleep.Take();
        }

        return Key.Quit;
    }

    private bool IsOver()
    {
        bool isDone = _sample.Seconds >= _options.Seconds || _options.Excitation is { IsOver: true };
        if (isDone || _recorder.Failure is not null)
        {
            return true;
        }

        if (_client is null && _telemetry.IsReaderGone)
        {
            return true;
        }

        bool hasQuit = _client is { HasQuit: true };
        if (!_wasFaulted)
        {
            return hasQuit || (_client is { IsGone: true } && !_sample.IsEnabled);
        }

        bool canBeCleared = _user.IsPresent || _client is { IsGone: false };
        if (canBeCleared && !hasQuit)
        {
            return false;
        }

        // Nobody is there to clear the fault, so the run ends once the damping, if any, has had its time.
        return _spec.Supervisor.SafeDamping is null || _sample.Seconds >= Faults[^1].Seconds + DampingSecondsAtEnd;
    }

    private void HandleKey(Key key)
    {
        switch (key)
        {
            case Key.Enable when _wasFaulted:
                _user.Tell("A fault is latched. Remove its cause, and press c before e.");
                break;
            case Key.Enable:
                _endpoint.Enable();
                break;
            case Key.Disable:
                _endpoint.Disable();
                break;
            case Key.ClearFault:
                _endpoint.ClearFault();
                break;
            case Key.NextJoint:
                _joint = (_joint + 1) % _spec.Joints;
                break;
            case Key.PushForward or Key.PushBack:
                double push = key == Key.PushForward ? PushStep : -PushStep;
                _options.Rig?.Push(_joint, push * _spec.Impedance.Stiffness[_joint, _joint]);
                break;
            case Key.Forward or Key.Back or Key.Home when _wasEnabled && _options.Excitation is null:
                Steer(key);
                break;
        }
    }

    /// <summary>A key takes over from the file, from where the set position has got to.</summary>
    private void Steer(Key key)
    {
        double step = key == Key.Back ? -_keySteps[_joint] : _keySteps[_joint];
        if (
            _followsScript
            || Math.Abs(_keyTarget[_joint] - _sample.SetPosition[_joint]) > MostKeyStepsAhead * Math.Abs(step)
        )
        {
            _sample.SetPosition.CopyTo(_keyTarget);
        }

        _targets.Clear();
        if (_followsScript && _options.Positions!.HasTorque)
        {
            // The file's torque must not stay behind. A position ends its speed.
            Array.Clear(_targets.Give(Commanded.Torque));
        }

        _followsScript = false;
        double wanted = key == Key.Home ? _spec.Impedance.Position[_joint] : _keyTarget[_joint] + step;
        _keyTarget[_joint] = Math.Clamp(wanted, _spec.Limits.PositionMin[_joint], _spec.Limits.PositionMax[_joint]);
        _keyTarget.CopyTo(_targets.Give(Commanded.Position), 0);
        _sender.Send(_targets, isWatched: false);
    }

    /// <summary>Each enable starts the keys' target and the file anew.</summary>
    private void TrackEnable()
    {
        if (_sample.IsEnabled && !_wasEnabled)
        {
            _sample.SetPosition.CopyTo(_keyTarget);
            _enabledAt = _sample.Seconds;
            _scriptRow = PositionScript.NoRow;
            _followsScript = _options.Positions is not null;
            WasEverEnabled = true;
        }

        _wasEnabled = _sample.IsEnabled;
    }

    private void FollowScript()
    {
        if (!_sample.IsEnabled || !_followsScript)
        {
            return;
        }

        _scriptRow = _options.Positions!.Fill(_targets, _sample.Seconds - _enabledAt, _scriptRow);
        _sender.Send(_targets, isWatched: true);
    }

    private void ReportCuts()
    {
        _sender.Watch.Observe();
        string? warning = _sender.Watch.TakeNewCut();
        while (warning is not null)
        {
            _user.Tell(warning);
            _telemetry.Report(new Notice(NoticeKind.Warning) { Seconds = _sample.Seconds, Text = warning });
            warning = _sender.Watch.TakeNewCut();
        }
    }

    private void ReportFault()
    {
        if (_sample.Fault != Fault.None && !_wasFaulted)
        {
            string problem = IsDeviceFault(_sample.Fault) ? _endpoint.Problem : "";
            if (_sample.Fault == Fault.HostLost)
            {
                problem = _client?.Loss ?? "";
            }

            var fault = new FaultEvent(_sample.Fault, _sample.FaultJoint, _sample.Seconds, problem)
            {
                JointLabel = _spec.JointLabel(_sample.FaultJoint - 1),
            };
            Faults.Add(fault);
            _user.Tell(fault.ToString());
            _telemetry.Report(new Notice(NoticeKind.Fault) { Fault = fault });
        }

        _wasFaulted = _sample.Fault != Fault.None;
    }

    private void ReportSilence()
    {
        if (_sample.SensorFault == Fault.None)
        {
            // Zero is kept to mean that there never was a reading.
            _lastReadingAt = Math.Max(_sample.Seconds, double.Epsilon);
        }

        bool isSilent = _sample.Seconds - _lastReadingAt > SilentSeconds;
        if (isSilent != _isSilent)
        {
            _isSilent = isSilent;
            Silence = isSilent ? DescribeSilence() : null;
            string message = Silence ?? "The readings are back.";
            _user.Tell(message);
            _telemetry.Report(new Notice(NoticeKind.Warning) { Seconds = _sample.Seconds, Text = message });
        }
    }

    private string DescribeSilence() => $"There are no readings ({_sample.SensorFault}). {_endpoint.Problem}".TrimEnd();

    private void DisableIfReachable()
    {
        try
        {
            _endpoint.Disable();
        }
        catch (IOException)
        {
            // The first error is the one to report. A board that cannot be reached stops for want of polls.
        }
    }
}
