// The task, the timer, the UARTs, SPI and the CAN controller of an ESP32, for ESP-IDF 5.5.
#pragma once

#include <driver/gpio.h>
#include <driver/gptimer.h>
#include <driver/spi_master.h>
#include <driver/twai.h>
#include <driver/uart.h>
#include <esp_rom_sys.h>
#include <esp_timer.h>
#include <freertos/FreeRTOS.h>
#include <freertos/task.h>
#include <string.h>

#include "NAME_platform.h"

namespace NAME_firmware {

// An interrupt may not use the floating-point unit, so the timer's only wakes the task.
class Esp32Platform : public Platform {
public:
    int64_t microseconds() override { return esp_timer_get_time(); }

    // The system's task that stops this core for a write to flash has the same priority.
    void idle() override { taskYIELD(); }

    bool start_task(void (*body)()) override
    {
        _body = body;
        return xTaskCreatePinnedToCore(run_body, "@NAME@", stack_bytes, this, configMAX_PRIORITIES - 1, nullptr, core) == pdPASS;
    }

    void sleep_briefly() override { vTaskDelay(1); }

    bool start_timer() override
    {
        gptimer_config_t timer = {};
        timer.clk_src = GPTIMER_CLK_SRC_DEFAULT;
        timer.direction = GPTIMER_COUNT_UP;
        timer.resolution_hz = counts_per_microsecond * 1000000;
        if (gptimer_new_timer(&timer, &_timer) != ESP_OK) {
            _timer = nullptr;
            return false;
        }

        gptimer_event_callbacks_t callbacks = {};
        callbacks.on_alarm = wake_task;
        if (gptimer_register_event_callbacks(_timer, &callbacks, xTaskGetCurrentTaskHandle()) != ESP_OK) {
            return false;
        }

        gptimer_alarm_config_t alarm = {};
        alarm.alarm_count = period_counts;
        alarm.flags.auto_reload_on_alarm = true;
        if (gptimer_set_alarm_action(_timer, &alarm) != ESP_OK) {
            return false;
        }
        if (gptimer_enable(_timer) != ESP_OK) {
            return false;
        }
        _last_wake = microseconds();
        return gptimer_start(_timer) == ESP_OK;
    }

    void stop_timer() override
    {
        if (_timer != nullptr) {
            gptimer_stop(_timer);
            gptimer_disable(_timer);
            gptimer_del_timer(_timer);
            _timer = nullptr;
        }
    }

    // A write to flash holds interrupts up, and the ticks of that time come as one. The clock shows them.
    int32_t wait_for_ticks() override
    {
        int32_t counted = static_cast<int32_t>(ulTaskNotifyTake(pdTRUE, portMAX_DELAY));
        int64_t now = microseconds();
        int32_t passed = static_cast<int32_t>((now - _last_wake) * counts_per_microsecond / period_counts);
        _last_wake = now;
        return passed > counted ? passed : counted;
    }

private:
    // The interpreter runs on core 1, where there are two.
    static constexpr BaseType_t core = 0;
    static constexpr int64_t counts_per_microsecond = 10;
    static constexpr int64_t period_counts = static_cast<int64_t>(wiring::period_microseconds * counts_per_microsecond + 0.5);

    static void run_body(void *platform)
    {
        static_cast<Esp32Platform *>(platform)->_body();
        vTaskDelete(nullptr);
    }

    static bool wake_task(gptimer_handle_t, const gptimer_alarm_event_data_t *, void *task)
    {
        BaseType_t has_woken = pdFALSE;
        vTaskNotifyGiveFromISR(static_cast<TaskHandle_t>(task), &has_woken);
        return has_woken == pdTRUE;
    }

    void (*_body)() = nullptr;
    gptimer_handle_t _timer = nullptr;
    int64_t _last_wake = 0;
};

// The application must not open the same port. UART_NUM_1 is its COM2.
class Esp32Uart : public ByteChannel {
public:
    Esp32Uart(uart_port_t port, int transmit_pin, int receive_pin)
        : _port(port), _transmit_pin(transmit_pin), _receive_pin(receive_pin)
    {
    }

    bool open(int32_t baud) override
    {
        _is_installed = uart_driver_install(_port, buffer_bytes, buffer_bytes, 0, nullptr, 0) == ESP_OK;
        if (!_is_installed) {
            return false;
        }

        uart_config_t settings = {};
        settings.baud_rate = baud;
        settings.data_bits = UART_DATA_8_BITS;
        settings.parity = UART_PARITY_DISABLE;
        settings.stop_bits = UART_STOP_BITS_1;
        settings.flow_ctrl = UART_HW_FLOWCTRL_DISABLE;
        settings.source_clk = UART_SCLK_DEFAULT;
        if (uart_param_config(_port, &settings) != ESP_OK) {
            return false;
        }
        if (uart_set_pin(_port, _transmit_pin, _receive_pin, UART_PIN_NO_CHANGE, UART_PIN_NO_CHANGE) != ESP_OK) {
            return false;
        }

        // By default, a reply stays in the FIFO for the time of ten more bytes.
        return uart_set_rx_timeout(_port, quiet_bytes) == ESP_OK;
    }

    void close() override
    {
        if (_is_installed) {
            uart_driver_delete(_port);
            _is_installed = false;
        }
    }

    int32_t read(uint8_t *bytes, int32_t count) override { return uart_read_bytes(_port, bytes, count, 0); }

    // The driver would wait for room.
    bool write(const uint8_t *bytes, int32_t count) override
    {
        size_t free_bytes = 0;
        if (uart_get_tx_buffer_free_size(_port, &free_bytes) != ESP_OK) {
            return false;
        }
        if (free_bytes < static_cast<size_t>(count)) {
            return false;
        }
        return uart_write_bytes(_port, bytes, count) == count;
    }

private:
    static constexpr int buffer_bytes = 1024;
    static constexpr uint8_t quiet_bytes = 2;

    uart_port_t _port;
    int _transmit_pin;
    int _receive_pin;
    bool _is_installed = false;
};

// A link encoder with an SPI bus to itself.
class Esp32SpiEncoder : public LinkEncoder {
public:
    Esp32SpiEncoder(spi_host_device_t bus, int clock_pin, int out_pin, int in_pin, int select_pin)
        : _bus(bus), _clock_pin(clock_pin), _out_pin(out_pin), _in_pin(in_pin), _select_pin(select_pin)
    {
    }

    bool open(int32_t clock_hz) override
    {
        const int no_pin = -1;
        spi_bus_config_t pins = {};
        pins.sclk_io_num = _clock_pin;
        pins.mosi_io_num = _out_pin;
        pins.miso_io_num = _in_pin;
        pins.quadwp_io_num = no_pin;
        pins.quadhd_io_num = no_pin;
        _has_bus = spi_bus_initialize(_bus, &pins, SPI_DMA_DISABLED) == ESP_OK;
        if (!_has_bus) {
            return false;
        }

        spi_device_interface_config_t chip = {};
        chip.mode = 1;
        chip.clock_speed_hz = clock_hz;
        chip.spics_io_num = no_pin;
        chip.queue_size = 1;
        gpio_reset_pin(static_cast<gpio_num_t>(_select_pin));
        gpio_set_direction(static_cast<gpio_num_t>(_select_pin), GPIO_MODE_OUTPUT);
        select(false);
        return spi_bus_add_device(_bus, &chip, &_chip) == ESP_OK;
    }

    void close() override
    {
        if (_chip != nullptr) {
            spi_bus_remove_device(_chip);
            _chip = nullptr;
        }
        if (_has_bus) {
            spi_bus_free(_bus);
            _has_bus = false;
        }
    }

    int32_t exchange_spi(int32_t word) override
    {
        spi_transaction_t exchange = {};
        exchange.flags = SPI_TRANS_USE_TXDATA | SPI_TRANS_USE_RXDATA;
        exchange.length = 16;
        exchange.tx_data[0] = static_cast<uint8_t>(word >> 8);
        exchange.tx_data[1] = static_cast<uint8_t>(word);
        select(true);
        esp_err_t result = spi_device_polling_transmit(_chip, &exchange);
        select(false);
        return result == ESP_OK ? exchange.rx_data[0] << 8 | exchange.rx_data[1] : spi_failed;
    }

private:
    // The chip needs 350 ns after each edge, which the controller's own select would not give it.
    void select(bool is_selected)
    {
        gpio_set_level(static_cast<gpio_num_t>(_select_pin), is_selected ? 0 : 1);
        esp_rom_delay_us(1);
    }

    spi_host_device_t _bus;
    int _clock_pin;
    int _out_pin;
    int _in_pin;
    int _select_pin;
    bool _has_bus = false;
    spi_device_handle_t _chip = nullptr;
};

// The TWAI controller, which has no FD.
class Esp32Can : public CanBus {
public:
    Esp32Can(gpio_num_t transmit_pin, gpio_num_t receive_pin) : _transmit_pin(transmit_pin), _receive_pin(receive_pin) {}

    bool open() override
    {
        if (wiring::can_data_bit_rate != 0) {
            return false;
        }

        twai_general_config_t general = {};
        general.mode = TWAI_MODE_NORMAL;
        general.tx_io = _transmit_pin;
        general.rx_io = _receive_pin;
        general.clkout_io = TWAI_IO_UNUSED;
        general.bus_off_io = TWAI_IO_UNUSED;
        general.tx_queue_len = queue_frames;
        general.rx_queue_len = queue_frames;
        general.intr_flags = ESP_INTR_FLAG_LEVEL1;

        // A bit is one quantum and these two segments, and is sampled after the first.
        twai_timing_config_t timing = {};
        timing.clk_src = TWAI_CLK_SRC_DEFAULT;
        timing.tseg_1 = 15;
        timing.tseg_2 = 4;
        timing.sjw = 3;
        timing.quanta_resolution_hz = wiring::can_bit_rate * (1 + timing.tseg_1 + timing.tseg_2);

        twai_filter_config_t every_id = TWAI_FILTER_CONFIG_ACCEPT_ALL();
        _is_installed = twai_driver_install(&general, &timing, &every_id) == ESP_OK;
        if (!_is_installed) {
            return false;
        }
        return twai_start() == ESP_OK;
    }

    // The driver cannot be removed while it recovers from bus-off. Opening it then fails until the board is reset.
    void close() override
    {
        if (_is_installed) {
            twai_stop();
            twai_driver_uninstall();
            _is_installed = false;
        }
    }

    // Rejoins the bus. The fault stays latched in the loop.
    void poll() override
    {
        twai_state_t now = state();
        if (now == TWAI_STATE_BUS_OFF) {
            twai_initiate_recovery();
        } else if (now == TWAI_STATE_STOPPED) {
            twai_start();
        }
    }

    bool is_bus_off() override { return state() != TWAI_STATE_RUNNING; }

    bool send(const CanFrame &frame) override
    {
        twai_message_t message = {};
        message.identifier = frame.id;
        message.extd = frame.is_extended;
        message.rtr = frame.is_remote;
        message.data_length_code = frame.length;
        memcpy(message.data, frame.data, sizeof(message.data));
        esp_err_t result = twai_transmit(&message, 0);
        if (result == ESP_ERR_TIMEOUT) {
            twai_clear_transmit_queue();
        }
        return result == ESP_OK;
    }

    bool receive(CanFrame &frame) override
    {
        twai_message_t message = {};
        if (twai_receive(&message, 0) != ESP_OK) {
            return false;
        }
        frame.id = message.identifier;
        frame.is_extended = message.extd;
        frame.is_remote = message.rtr;
        frame.is_fd = false;
        frame.length = message.data_length_code;
        memcpy(frame.data, message.data, sizeof(message.data));
        return true;
    }

private:
    static twai_state_t state()
    {
        twai_status_info_t status = {};
        return twai_get_status_info(&status) == ESP_OK ? status.state : TWAI_STATE_RECOVERING;
    }

    gpio_num_t _transmit_pin;
    gpio_num_t _receive_pin;
    bool _is_installed = false;
};

}  // namespace NAME_firmware
