namespace ImpedanceCodegen.Runtime;

/// <summary>The supervisor's numbers that no spec can change.</summary>
internal static class SupervisorConstants
{
    /// <summary>A joint enabled outside its range may come back in, but never go more than this back out.</summary>
    public const double RangeAllowance = 0.05;

    /// <summary>A trajectory moves on from its last point for at most this long.</summary>
    public const double TrajectoryTimeoutSeconds = 0.05;

    /// <summary>At a low rate, it moves on for this many cycles.</summary>
    public const int FewestTrajectoryCycles = 3;

    /// <summary>The share of a motion's energy by which lags and errors of the model may upset the balance.</summary>
    public const float BalanceErrorShare = 0.1f;

    /// <summary>The time constant with which the energy watch forgets a motion.</summary>
    public const double EnergyMemorySeconds = 1;

    /// <summary>A lag can reverse a fast command, so its error is up to this many times the torque under way.</summary>
    public const float LagErrorFactor = 2;

    /// <summary>A smaller torque is taken as zero, since a float that decays further is slow to compute with.</summary>
    public const float NegligibleTorque = 1e-20f;

    /// <summary>The same for a filtered speed.</summary>
    public const float NegligibleSpeed = 1e-15f;

    /// <summary>The cycles in a row that a torque mismatch must last. One noisy sample is no disagreement.</summary>
    public const int MismatchCycles = 3;

    /// <summary>
    /// Damping is given up at this multiple of the speed limit, or of the motor's speed at the fault if that was more.
    /// </summary>
    public const double RunawayFactor = 2;

    /// <summary>The good cycles that restore one missed cycle to the budget.</summary>
    public const int GoodCyclesPerMiss = 9;

    /// <summary>A longer gap counts as this many cycles, so that no count of cycles overflows.</summary>
    public const int LongestCountedGap = 1_000_000;

    /// <summary>
    /// A joint is overpowered once its motor and spring have stood at the torque limit for this long.
    /// </summary>
    public const double OverpoweredSeconds = 0.05;

    /// <summary>The share of the torque limit that the spring of an overpowered joint carries at least.</summary>
    public const double OverpoweredShare = 0.5;

    /// <summary>The torque has reversed once it is back from its extreme by this share of the torque scale.</summary>
    public const float ReversalShare = 0.7f;

    /// <summary>A slow swing counts only if one of its ends is beyond this share of the torque scale.</summary>
    public const float SaturatedShare = 0.95f;

    /// <summary>The longest swing that is fast: half a period at 15 Hz.</summary>
    public const double FastSwingSeconds = 0.034;

    /// <summary>At a low rate, a swing of this many cycles is still fast.</summary>
    public const int FastSwingCycles = 3;

    /// <summary>A longer swing is no part of an oscillation.</summary>
    public const double LongestSwingSeconds = 1;

    /// <summary>How long an oscillation that does not die away must last.</summary>
    public const double ChatterSeconds = 0.3;

    /// <summary>At a low rate, it must last this many cycles.</summary>
    public const int FewestChatterCycles = 4;

    /// <summary>How long any oscillation may last, even one that dies away between new starts.</summary>
    public const double RingingSeconds = 1.5;

    /// <summary>No swing counts for longer, so that chatter has at least four.</summary>
    public const double MostSecondsPerSwing = 0.075;

    /// <summary>An oscillation's size is taken over at least this long.</summary>
    public const double WindowSeconds = 0.1;

    /// <summary>A slow swing that is this many times longer than both of the last two is a new start.</summary>
    public const int RhythmFactor = 3;

    /// <summary>The swings of one period.</summary>
    public const int SwingsPerPeriod = 2;

    /// <summary>A command has turned once its torque is back from its extreme by this share of the scale.</summary>
    public const float CommandReversalShare = 0.1f;

    /// <summary>A command explains a slow swing only if its own is at least this share of it.</summary>
    public const float SlowCommandShare = 0.1f;

    /// <summary>The same for a fast swing.</summary>
    public const float FastCommandShare = 0.25f;

    /// <summary>The time constant of the filters that keep the fast part of a command, from about 15 Hz up.</summary>
    public const double FastCommandSeconds = 0.01;

    /// <summary>A command is in step with fast swings if its own take at most this many times as long.</summary>
    public const float InStepFactor = 1.5f;

    /// <summary>
    /// A joint is being shaken if the link's work on the spring is above this share of the torque scale times the
    /// motor's travel.
    /// </summary>
    public const float ShakenShare = 0.05f;

    /// <summary>An oscillation is dying away if its size is below this share of that in the window before.</summary>
    public const float DecayShare = 0.8f;

    /// <summary>The time constant of the filters on the estimates of a spring's torque.</summary>
    public const double EstimateSeconds = 0.01;

    /// <summary>Two estimates may differ by this share of the larger, for errors of the model.</summary>
    public const float ModelErrorShare = 0.35f;

    /// <summary>They may also differ by this share of the torque scale, for friction that no spec states.</summary>
    public const float FrictionShare = 0.1f;

    /// <summary>
    /// Where only the motor's balance contradicts a reading, this many times that friction is allowed.
    /// </summary>
    public const float LoneWitnessFactor = 3;

    /// <summary>No brake is taken to hold a spring that is wound to this multiple of the torque scale.</summary>
    public const float BrakeShare = 1.5f;

    /// <summary>A reading stands once it has been the same for this long.</summary>
    public const double StandingSeconds = 0.01;

    /// <summary>At a low rate, it must be the same for this many cycles.</summary>
    public const int FewestStandingCycles = 2;

    /// <summary>A change that turns a reading round adds this to its noise score. Any other takes one off.</summary>
    public const int NoiseScorePerTurn = 3;

    /// <summary>From this score on, a reading has noise.</summary>
    public const int NoisyScore = 30;

    /// <summary>The score stops here, so noise is remembered through a steep push of about so many samples.</summary>
    public const int HighestNoiseScore = 1000;

    /// <summary>How long the other signals must contradict a reading that stands.</summary>
    public const double ContradictionSeconds = 0.1;

    /// <summary>Turns the corner of the velocity filter from Hz into rad/s.</summary>
    public const double TwoPi = 6.283185307179586;
}
