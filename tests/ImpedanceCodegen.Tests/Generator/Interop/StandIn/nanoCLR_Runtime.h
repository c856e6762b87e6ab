// Stands in for the interpreter's stack frame.
#pragma once

#include "nanoCLR_Interop.h"

// A number if its elements have no size, and otherwise the address of an array.
struct StandInArgument {
    uint64_t value;
    uint32_t count, element_bytes;
};

struct CLR_RT_StackFrame {
    const StandInArgument *arguments;
    int result;
};

// The debugger's flags.
enum { StandInStopped = 1, StandInStateProgramExited = 2, StandInRebootPending = 4, StandInExitPending = 8 };
extern "C" int stand_in_conditions;
#define CLR_EE_DBG_IS(condition) ((stand_in_conditions & StandIn##condition) != 0)
