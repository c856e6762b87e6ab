// The task, the timer, the UARTs, SPI and the CAN controller of an STM32F4 or F7, for ChibiOS 21.11.
#pragma once

#include <ch.h>
#include <hal.h>
#include <string.h>

#include "NAME_platform.h"

#if HAL_USE_GPT != TRUE
#error "The cycle needs a timer: set HAL_USE_GPT in the board's halconf.h, and a free STM32_GPT_USE_TIMx in its mcuconf.h."
#endif

namespace NAME_firmware {

// A pin, and the number of the alternate function that joins it to its peripheral.
struct ChibiosPin {
    ioline_t line;
    uint32_t function;

    void connect() const
    {
        palSetLineMode(line, PAL_MODE_ALTERNATE(function) | PAL_STM32_OSPEED_HIGHEST | PAL_STM32_PUPDR_PULLUP);
    }
};

class ChibiosPlatform : public Platform {
public:
    explicit ChibiosPlatform(GPTDriver &timer) : _timer(timer) { _instance = this; }

    // The core's own counter stops while it sleeps, so the time is that of the cycle's timer.
    int64_t microseconds() override
    {
        chSysLock();
        int64_t now = _ticks * period + gptGetCounterX(&_timer);
        chSysUnlock();

        // The counter has wrapped, and its interrupt has not yet run.
        if (now < _latest) {
            return _latest;
        }
        _latest = now;
        return now;
    }

    bool start_task(void (*body)()) override
    {
        if (_thread != nullptr) {
            chThdWait(_thread);
        }
        _body = body;
        _thread = chThdCreateStatic(_stack, sizeof(_stack), HIGHPRIO, run_body, this);
        return true;
    }

    void sleep_briefly() override { chThdSleepMilliseconds(1); }

    bool start_timer() override
    {
        chBSemObjectInit(&_tick, true);
        _settings.frequency = counts_per_second;
        _settings.callback = wake_task;
        gptStart(&_timer, &_settings);
        _ticks_served = _ticks;
        _last_wake = chVTGetSystemTimeX();
        gptStartContinuous(&_timer, period);
        return true;
    }

    void stop_timer() override
    {
        gptStopTimer(&_timer);
        gptStop(&_timer);
    }

    // Erasing flash halts the core, and the ticks of that time come as one. The system's clock shows them.
    int32_t wait_for_ticks() override
    {
        chSysLock();
        while (_ticks == _ticks_served) {
            chBSemWaitS(&_tick);
        }
        int32_t counted = static_cast<int32_t>(_ticks - _ticks_served);
        _ticks_served = _ticks;
        chSysUnlock();

        // That clock is coarse, and may count one step too many.
        systime_t now = chVTGetSystemTimeX();
        sysinterval_t steps = chTimeDiffX(_last_wake, now);
        _last_wake = now;
        int32_t passed = steps == 0 ? 0 : static_cast<int32_t>(TIME_I2US(steps - 1) / period);
        return passed > counted ? passed : counted;
    }

private:
    static constexpr gptfreq_t counts_per_second = 1000000;
    static constexpr gptcnt_t period = static_cast<gptcnt_t>(wiring::period_microseconds + 0.5);

    static_assert(period <= UINT16_MAX, "The spec's rate_hz is too low for a timer of 16 bits.");

    static void run_body(void *platform) { static_cast<ChibiosPlatform *>(platform)->_body(); }

    static void wake_task(GPTDriver *)
    {
        chSysLockFromISR();
        _instance->_ticks++;
        chBSemSignalI(&_instance->_tick);
        chSysUnlockFromISR();
    }

    static inline ChibiosPlatform *_instance = nullptr;

    GPTDriver &_timer;
    GPTConfig _settings = {};
    binary_semaphore_t _tick = {};
    thread_t *_thread = nullptr;
    void (*_body)() = nullptr;
    int64_t _ticks = 0;
    int64_t _ticks_served = 0;
    int64_t _latest = 0;
    systime_t _last_wake = 0;
    THD_WORKING_AREA(_stack, stack_bytes);
};

#if HAL_USE_SERIAL == TRUE && SERIAL_BUFFERS_SIZE >= 256

// A port with STM32_SERIAL_USE_x set in mcuconf.h, and so not one of the application's.
class ChibiosUart : public ByteChannel {
public:
    ChibiosUart(SerialDriver &port, ChibiosPin transmit, ChibiosPin receive) : _port(port), _transmit(transmit), _receive(receive)
    {
    }

    bool open(int32_t baud) override
    {
        _settings.speed = baud;
        _settings.cr2 = USART_CR2_STOP1_BITS;
        sdStart(&_port, &_settings);
        _transmit.connect();
        _receive.connect();
        return true;
    }

    void close() override { sdStop(&_port); }

    int32_t read(uint8_t *bytes, int32_t count) override { return sdAsynchronousRead(&_port, bytes, count); }

    bool write(const uint8_t *bytes, int32_t count) override
    {
        chSysLock();
        size_t free_bytes = oqGetEmptyI(&_port.oqueue);
        chSysUnlock();
        if (free_bytes < static_cast<size_t>(count)) {
            return false;
        }
        return sdAsynchronousWrite(&_port, bytes, count) == static_cast<size_t>(count);
    }

private:
    SerialDriver &_port;
    ChibiosPin _transmit;
    ChibiosPin _receive;
    SerialConfig _settings = {};
};

#else

static_assert(!wiring::uses_uarts, "Set HAL_USE_SERIAL in the board's halconf.h, and SERIAL_BUFFERS_SIZE to 256 or more.");

#endif

#if HAL_USE_SPI == TRUE

struct ChibiosSpiPins {
    ChibiosPin clock;
    ChibiosPin out;
    ChibiosPin in;
    ioline_t select;
};

// A link encoder with an SPI bus to itself.
class ChibiosSpiEncoder : public LinkEncoder {
public:
    // The controller's clock is STM32_PCLK1 for SPI2 and SPI3, and STM32_PCLK2 for the others.
    ChibiosSpiEncoder(SPIDriver &bus, int32_t controller_hz, ChibiosSpiPins pins)
        : _bus(bus), _controller_hz(controller_hz), _pins(pins)
    {
    }

    // Takes the fastest clock that is not above the spec's. It is the controller's, halved 1 to 8 times.
    bool open(int32_t clock_hz) override
    {
        uint32_t halvings = 1;
        while ((_controller_hz >> halvings) > clock_hz) {
            halvings++;
        }
        if (halvings > most_halvings) {
            return false;
        }
        palSetLineMode(_pins.select, PAL_MODE_OUTPUT_PUSHPULL);
        select(false);
        _settings.cr1 = SPI_CR1_CPHA | (halvings - 1) * SPI_CR1_BR_0;
        spiStart(&_bus, &_settings);
        _pins.clock.connect();
        _pins.out.connect();
        _pins.in.connect();
        return true;
    }

    void close() override { spiStop(&_bus); }

    int32_t exchange_spi(int32_t word) override
    {
        select(true);
        uint8_t high = static_cast<uint8_t>(spiPolledExchange(&_bus, static_cast<uint8_t>(word >> 8)));
        uint8_t low = static_cast<uint8_t>(spiPolledExchange(&_bus, static_cast<uint8_t>(word)));
        select(false);
        return high << 8 | low;
    }

private:
    static constexpr uint32_t most_halvings = 8;

    // The chip needs 350 ns on each side of an edge.
    void select(bool is_selected)
    {
        chSysPolledDelayX(US2RTC(STM32_HCLK, 1));
        palWriteLine(_pins.select, is_selected ? PAL_LOW : PAL_HIGH);
        chSysPolledDelayX(US2RTC(STM32_HCLK, 1));
    }

    SPIDriver &_bus;
    int32_t _controller_hz;
    ChibiosSpiPins _pins;
    SPIConfig _settings = {};
};

#endif

#if HAL_USE_CAN == TRUE && CAN_ENFORCE_USE_CALLBACKS == TRUE

// A bxCAN controller, which has no FD. Its interrupts serve the queues, since it holds only three frames each way.
class ChibiosCan : public CanBus {
public:
    ChibiosCan(CANDriver &controller, ChibiosPin transmit, ChibiosPin receive)
        : _controller(controller), _transmit(transmit), _receive(receive)
    {
        _instance = this;
    }

    bool open() override
    {
        // Frames leave in their order, and the controller rejoins the bus by itself.
        _settings.mcr = CAN_MCR_TXFP | CAN_MCR_ABOM;
        _settings.btr = bit_timing(wiring::can_bit_rate);
        if (wiring::can_data_bit_rate != 0 || _settings.btr == 0) {
            return false;
        }
        _received.clear();
        _unsent.clear();
        _transmit.connect();
        _receive.connect();
        _controller.rxfull_cb = serve_interrupt;
        _controller.txempty_cb = serve_interrupt;
        canStart(&_controller, &_settings);
        return true;
    }

    void close() override { canStop(&_controller); }

    // A restart of the interpreter stops the controller, perhaps before the drives have been released.
    void poll() override
    {
        if (_controller.state == CAN_STOP) {
            canStart(&_controller, &_settings);
        }
    }

    bool is_bus_off() override { return (_controller.can->ESR & CAN_ESR_BOFF) != 0; }

    bool send(const CanFrame &frame) override
    {
        chSysLock();
        bool is_queued = _unsent.add_or_clear(frame);
        move_frames();
        chSysUnlock();
        return is_queued;
    }

    bool receive(CanFrame &frame) override
    {
        chSysLock();
        move_frames();
        bool has_frame = _received.take(frame);
        chSysUnlock();
        return has_frame;
    }

private:
    static constexpr int32_t fewest_quanta = 8;
    static constexpr int32_t most_quanta = 20;

    // Samples at about 80% of the bit. Returns 0 if the clock does not divide into this rate.
    static uint32_t bit_timing(int32_t bit_rate)
    {
        for (int32_t quanta = most_quanta; quanta >= fewest_quanta && bit_rate != 0; quanta--) {
            uint32_t quanta_per_second = bit_rate * quanta;
            if (STM32_PCLK1 % quanta_per_second == 0) {
                uint32_t after_sample = (quanta + 2) / 5;
                uint32_t before_sample = quanta - 1 - after_sample;
                uint32_t prescaler = STM32_PCLK1 / quanta_per_second;
                uint32_t segments = CAN_BTR_TS1(before_sample - 1) | CAN_BTR_TS2(after_sample - 1);
                return CAN_BTR_SJW(1) | segments | CAN_BTR_BRP(prescaler - 1);
            }
        }
        return 0;
    }

    static void serve_interrupt(CANDriver *, uint32_t)
    {
        chSysLockFromISR();
        _instance->move_frames();
        chSysUnlockFromISR();
    }

    // With the system locked.
    void move_frames()
    {
        if (_controller.state != CAN_READY) {
            return;
        }
        while (read_controller()) {
        }
        while (write_controller()) {
        }
    }

    bool read_controller()
    {
        CANRxFrame message = {};
        bool is_empty = canTryReceiveI(&_controller, CAN_ANY_MAILBOX, &message);
        if (is_empty) {
            return false;
        }
        CanFrame frame = {};
        frame.is_extended = message.IDE == CAN_IDE_EXT;
        frame.id = frame.is_extended ? message.EID : message.SID;
        frame.is_remote = message.RTR == CAN_RTR_REMOTE;
        frame.length = message.DLC;
        memcpy(frame.data, message.data8, sizeof(message.data8));
        _received.add(frame);
        return true;
    }

    bool write_controller()
    {
        if (_unsent.is_empty()) {
            return false;
        }
        const CanFrame &frame = _unsent.oldest();
        CANTxFrame message = {};
        if (frame.is_extended) {
            message.IDE = CAN_IDE_EXT;
            message.EID = frame.id;
        } else {
            message.IDE = CAN_IDE_STD;
            message.SID = frame.id;
        }
        message.RTR = frame.is_remote ? CAN_RTR_REMOTE : CAN_RTR_DATA;
        message.DLC = frame.length;
        memcpy(message.data8, frame.data, sizeof(message.data8));
        bool is_full = canTryTransmitI(&_controller, CAN_ANY_MAILBOX, &message);
        if (is_full) {
            return false;
        }
        _unsent.remove_oldest();
        return true;
    }

    static inline ChibiosCan *_instance = nullptr;

    CANDriver &_controller;
    ChibiosPin _transmit;
    ChibiosPin _receive;
    CANConfig _settings = {};
    FrameQueue _received;
    FrameQueue _unsent;
};

#else

static_assert(wiring::can_bit_rate == 0, "Set HAL_USE_CAN and CAN_ENFORCE_USE_CALLBACKS in the board's halconf.h.");

#endif

}  // namespace NAME_firmware
