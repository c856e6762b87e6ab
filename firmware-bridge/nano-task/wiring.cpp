// The wiring of @NAME@ on @BOARD@. Copy this file into the folder above as wiring.cpp, which generating again
// leaves alone, and change it to suit your board.

#include "NAME_@SYSTEM@.h"

namespace NAME_firmware {

namespace {

@PLATFORM@
@DECLARATIONS@

}  // namespace

Platform &wired_platform()
{
    return platform;
}

Devices wired_devices()
{
    Devices devices;
@ASSIGNMENTS@
    return devices;
}

}  // namespace NAME_firmware
