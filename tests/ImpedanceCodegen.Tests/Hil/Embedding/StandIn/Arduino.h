// Stands in for the little of a Teensy's core that the library uses.
#pragma once

#include <stddef.h>

#include "world.h"

#define __IMXRT1062__

enum { LOW, HIGH, OUTPUT };

inline bool has_waited = false;
inline int selected_pin = -1;

// It wraps a fifth of a second after the start.
inline uint32_t micros() { return static_cast<uint32_t>(world(Call::microseconds)) - 200000; }
inline void delay(uint32_t) { has_waited = true; }
inline void delayMicroseconds(uint32_t) {}
inline void noInterrupts() {}
inline void interrupts() {}
inline void pinMode(uint8_t, int) {}
inline void digitalWrite(uint8_t pin, int level) { selected_pin = level == LOW ? pin : -1; }

// Number 0 is USB.
class SerialPort {
public:
    explicit SerialPort(int number) : _number(number), _room(number == 0 ? 6144 : 39) {}

    void begin(int32_t baud) { world(Call::open_uart, _number, baud); }
    void addMemoryForRead(void *, size_t) {}
    void addMemoryForWrite(void *, size_t bytes) { _room += static_cast<int>(bytes); }
    int availableForWrite() { return _room; }

    int read()
    {
        uint8_t next = 0;
        return world(Call::read_uart, _number, 0, &next, 1) == 1 ? next : -1;
    }

    size_t write(const uint8_t *bytes, size_t count)
    {
        return world(Call::write_uart, _number, 0, bytes, static_cast<int32_t>(count)) != 0 ? count : 0;
    }

    void println(const char *text) { write(reinterpret_cast<const uint8_t *>(text), __builtin_strlen(text)); }

private:
    int _number;
    int _room;
};

inline SerialPort Serial(0), Serial1(1), Serial2(2), Serial3(3);

struct IntervalTimer {
    static inline void (*interrupt)() = nullptr;
    static inline double period = 0;

    void begin(void (*handler)(), double microseconds)
    {
        interrupt = handler;
        period = microseconds;
    }
};

// The watchdog, which takes settings only once it has been unlocked.
#define CCM_CCGR_ON 3u
#define CCM_CCGR5_WDOG3(state) ((state) << 4)
#define WDOG_CS_UPDATE (1u << 5)
#define WDOG_CS_EN (1u << 7)
#define WDOG_CS_CLK(source) ((source) << 8)
#define WDOG_CS_RCS (1u << 10)
#define WDOG_CS_ULK (1u << 11)
#define WDOG_CS_CMD32EN (1u << 13)

struct WatchdogControl {
    uint32_t value = WDOG_CS_UPDATE | WDOG_CS_CMD32EN;

    operator uint32_t() const { return value; }

    void operator=(uint32_t settings)
    {
        if ((value & WDOG_CS_ULK) != 0) {
            value = settings | WDOG_CS_RCS;
        }
    }
};

inline uint32_t CCM_CCGR5, WDOG3_WIN, WDOG3_TOVAL;
inline WatchdogControl WDOG3_CS;

struct WatchdogCounter {
    void operator=(uint32_t key)
    {
        if (key == 0xD928C520) {
            WDOG3_CS.value |= WDOG_CS_ULK;
        } else if (key == 0xB480A602 && (WDOG3_CS & WDOG_CS_EN) != 0) {
            world(Call::feed_watchdog);
        }
    }
};

inline WatchdogCounter WDOG3_CNT;
