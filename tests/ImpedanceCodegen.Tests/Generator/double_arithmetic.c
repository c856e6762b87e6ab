// Runs the arithmetic on doubles on operands at the edges of its cases, and writes a checksum of each kind of result.
#include <stdbool.h>
#include <stdint.h>

#include "doubles.h"
#include "port.h"

enum { SUM, DIFFERENCE, PRODUCT, LESS, AT_MOST, EQUAL, KINDS };
enum { FRACTION_BITS = 52, EXPONENT_MASK = 2047, MISROUNDED_GAP = 33 };

// The exponents at which a routine or a double reaches an end of its range.
static const int edges[] = {0, 1, 63, 64, 767, 768, 1023, 1279, 1280, 1983, 1984, 2046, 2047};
static uint64_t state = 1;
static uint64_t checksums[KINDS];

static uint64_t random_bits(void)
{
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return state;
}

static int below(unsigned count) { return (int)((uint32_t)(random_bits() >> 32) % count); }

static int edge(void) { return edges[below(sizeof edges / sizeof *edges)]; }

// Long runs of zeros and ones make ties, carries and cancellations.
static uint64_t random_fraction(void)
{
    const uint64_t one = UINT64_C(1) << below(64);
    const uint64_t other = UINT64_C(1) << below(64);
    const uint64_t bits = random_bits();
    const uint64_t low_bits = bits & (one - 1);
    const uint64_t choices[] = {bits, bits * one, low_bits, ~low_bits, one | other, one - other};
    return choices[below(sizeof choices / sizeof *choices)] & ((UINT64_C(1) << FRACTION_BITS) - 1);
}

static uint64_t random_double(int exponent)
{
    const uint64_t sign_and_exponent = (uint64_t)(below(2) * (EXPONENT_MASK + 1) + (exponent & EXPONENT_MASK));
    return sign_and_exponent << FRACTION_BITS | random_fraction();
}

static int exponent_of(uint64_t bits) { return (int)(bits >> FRACTION_BITS) & EXPONENT_MASK; }

static uint64_t partner_of(uint64_t first)
{
    const int exponent = exponent_of(first);
    switch (below(5)) {
    case 0: return random_double(edge());
    case 1: return random_double(exponent + below(3) - 1);
    case 2: {
        const uint64_t distance = random_bits() >> 1;
        const uint64_t near = first + (distance >> below(64));
        return near ^ (uint64_t)below(2) << 63;
    }
    default: return random_double(exponent + below(121) - 60);
    }
}

// Sums at the extreme exponents are left to the compiler's library, and GCC's for Arm rounds some of these wrongly.
static bool library_may_misround(uint64_t a, uint64_t b)
{
    const int larger = exponent_of(a) < exponent_of(b) ? exponent_of(b) : exponent_of(a);
    const int smaller = exponent_of(a) + exponent_of(b) - larger;
    return (larger < 64 || 1983 < larger) && larger - (smaller == 0 ? 1 : smaller) == MISROUNDED_GAP;
}

// All NaNs count as one.
static void take(int kind, double result)
{
    const uint64_t bits = result == result ? (uint64_t)NAME_bits_of_double(result) : 1;
    const uint64_t mixed = (checksums[kind] ^ bits) * UINT64_C(0x9E3779B97F4A7C15);
    checksums[kind] = mixed ^ mixed >> 29;
}

int main(void)
{
    port_init();
    for (long i = 0; i < CASES; i++) {
        const uint64_t first = random_double(below(3) == 0 ? edge() : 900 + below(250));
        const uint64_t second = partner_of(first);
        const double a = NAME_double_from_bits((int64_t)first);
        const double b = NAME_double_from_bits((int64_t)second);
        if (!library_may_misround(first, second)) {
            take(SUM, NAME_double_add(a, b));
            take(DIFFERENCE, NAME_double_subtract(b, a));
        }

        take(PRODUCT, NAME_double_multiply(a, b));
        take(LESS, NAME_double_less(a, b) ? 2 : 3);
        take(AT_MOST, NAME_double_at_most(a, b) ? 2 : 3);
        take(EQUAL, NAME_double_equal(a, b) ? 2 : 3);
    }

    port_write((const uint8_t *)checksums, sizeof checksums);
    return 0;
}
