// Runs the controller @NAME@ on a Teensy 4.0 or 4.1. Save a copy, and change the pins to suit your wiring.
//
// The torque is off until `impedance run SPEC --port PORT` enables it over USB. Print nothing to Serial, which carries the
// board link.

@INCLUDES@

using namespace NAME_firmware;

@DECLARATIONS@
Teensy4 board;

void setup()
{
    Devices devices;
@ASSIGNMENTS@
    board.begin(devices);
}

// What you add here delays the cycle. Keep it far below the period, and never call delay().
void loop()
{
    board.run();
}
