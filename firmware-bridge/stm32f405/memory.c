// What the compiler may call for a copy or a fill, though there is no C library. The pointers are volatile, or it
// would make each loop a call of the function itself.
#include <stddef.h>

void *memcpy(void *to, const void *from, size_t count)
{
    volatile unsigned char *target = to;
    const unsigned char *source = from;
    for (size_t i = 0; i < count; i++) {
        target[i] = source[i];
    }

    return to;
}

void *memset(void *to, int value, size_t count)
{
    volatile unsigned char *target = to;
    for (size_t i = 0; i < count; i++) {
        target[i] = (unsigned char)value;
    }

    return to;
}
