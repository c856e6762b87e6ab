using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Live;

namespace ImpedanceCodegen.Cli.Live;

/// <summary>
/// The keys, the signals and the live view. Keys and view have a thread each, so a terminal that blocks delays neither
/// a cycle nor a stop.
/// </summary>
internal sealed class Terminal : IOperator, IDisposable
{
    private const int FrameMilliseconds = 100;
    private const int KeyMilliseconds = 10;

    private readonly ConcurrentQueue<Key> _keys = [];
    private readonly ConcurrentQueue<string> _pendingMessages = [];
    private readonly PosixSignalRegistration[] _signals;
    private readonly List<Thread> _threads = [];
    private readonly Snapshot _shown;
    private readonly LiveView? _view;
    private readonly TextWriter _messages;
    private volatile bool _mustQuit;
    private volatile bool _isClosing;
    private volatile bool _hasFrame;
    private int _selectedJoint;

    public Terminal(Spec spec, RunStyle style, TextWriter messages, bool hasKeyboard)
    {
        bool isInteractive = hasKeyboard && style.Keys is not null;
        _shown = new Snapshot(spec.Joints);
        _messages = messages;
        IsPresent = isInteractive;
        _view = isInteractive ? new LiveView(spec, style.Keys!, style.ShowsGains) : null;

        // Ctrl-Z ends the run too: a suspended process would leave the torque to the watchdog.
        List<PosixSignal> endings = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT];
        if (!OperatingSystem.IsWindows())
        {
            endings.Add(PosixSignal.SIGTSTP);
        }

        _signals = [.. endings.Select(signal => PosixSignalRegistration.Create(signal, QuitOnSignal))];

        // What was typed before there was a view to see is no command.
        while (isInteractive && Console.KeyAvailable)
        {
            Console.ReadKey(intercept: true);
        }

        _threads.Add(Repeat(Draw, FrameMilliseconds));
        if (isInteractive)
        {
            _threads.Add(Repeat(ReadKeys, KeyMilliseconds));
        }
    }

    public bool IsPresent { get; }

    public static Key Meaning(ConsoleKeyInfo pressed) =>
        (pressed.Key, char.ToLowerInvariant(pressed.KeyChar)) switch
        {
            // Lower case only, since escape sequences end in capitals.
            _ when pressed is { KeyChar: 'e', Modifiers: ConsoleModifiers.None } => Key.Enable,
            (ConsoleKey.Escape, _) or (_, ' ' or 'd') => Key.Disable,
            (_, 'c') => Key.ClearFault,
            (ConsoleKey.RightArrow or ConsoleKey.UpArrow, _) or (_, '+' or '=') => Key.Forward,
            (ConsoleKey.LeftArrow or ConsoleKey.DownArrow, _) or (_, '-') => Key.Back,
            (_, 'h') => Key.Home,
            (ConsoleKey.Tab, _) => Key.NextJoint,
            (_, ']') => Key.PushForward,
            (_, '[') => Key.PushBack,
            (_, 's') => Key.Skip,
            (_, 'q') => Key.Quit,
            _ => Key.None,
        };

    public Key TakeKey()
    {
        if (_mustQuit)
        {
            return Key.Quit;
        }

        bool hasKey = _keys.TryDequeue(out Key key);
        return hasKey ? key : Key.None;
    }

    public void Show(Snapshot sample, int selectedJoint)
    {
        if (!_hasFrame)
        {
            sample.Row.CopyTo(_shown.Row, 0);
            _selectedJoint = selectedJoint;
            _hasFrame = true;
        }
    }

    public void Tell(string message) => _pendingMessages.Enqueue(message);

    public void Dispose()
    {
        _isClosing = true;
        _threads.ForEach(thread => thread.Join());
        Guarded(() => _messages.Write(_view?.Erase() + TakeMessages()));
        Array.ForEach(_signals, signal => signal.Dispose());
    }

    private void QuitOnSignal(PosixSignalContext context)
    {
        _mustQuit = true;

        // The process lives on until the run has turned the torque off.
        context.Cancel = true;
    }

    private Thread Repeat(Action work, int pauseMilliseconds)
    {
        var thread = new Thread(() => Guarded(RepeatUntilClosing));
        thread.Start();
        return thread;

        void RepeatUntilClosing()
        {
            while (!_isClosing)
            {
                work();
                Thread.Sleep(pauseMilliseconds);
            }
        }
    }

    /// <summary>Without its terminal, nobody can stop a run, so it stops itself.</summary>
    private void Guarded(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            Tell($"The terminal failed: {error.Message}");
            _mustQuit = true;
        }
    }

    private void ReadKeys()
    {
        while (Console.KeyAvailable)
        {
            Key key = Meaning(Console.ReadKey(intercept: true));
            if (key == Key.Quit)
            {
                _mustQuit = true;
            }

            if (key == Key.Disable)
            {
                // A stop waits behind no other key.
                _keys.Clear();
            }

            _keys.Enqueue(key);
        }
    }

    private void Draw()
    {
        if (_view is null)
        {
            _messages.Write(TakeMessages());
        }
        else if (_hasFrame)
        {
            _messages.Write(_view.Erase() + TakeMessages() + _view.Frame(_shown, _selectedJoint));
            _hasFrame = false;
        }
    }

    private string TakeMessages()
    {
        string text = "";
        while (_pendingMessages.TryDequeue(out string? message))
        {
            text += message + "\n";
        }

        return text;
    }
}
