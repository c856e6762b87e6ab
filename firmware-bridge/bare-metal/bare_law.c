#include "bare_law.h"

#include "payload.h"
#include "profile.h"

enum { EVALUATE = 0x20, PROFILE = 0x21, SET_LAW = 0x22 };
enum { JOINTS = CONTROLLER(JOINTS), EVALUATE_BYTES = 9 * VECTOR_BYTES + CODE_BYTES, SET_LAW_BYTES = 3 * VECTOR_BYTES };

static CONTROLLER(law) law;
static CONTROLLER(signals) signals;

static void evaluate(payload *request, payload *reply)
{
    double set_position[JOINTS];
    double last_applied[JOINTS];
    double torque[JOINTS];
    payload_take_vector(request, signals.link_position);
    payload_take_vector(request, signals.motor_position);
    payload_take_vector(request, signals.link_velocity);
    payload_take_vector(request, signals.motor_velocity);
    payload_take_vector(request, signals.external_torque);
    payload_take_vector(request, signals.joint_torque);
    payload_take_vector(request, set_position);
    payload_take_vector(request, signals.extra_torque);
    payload_take_vector(request, last_applied);
    const bool is_first = payload_take(request, CODE_BYTES) != 0;

    CONTROLLER(law_set_position)(&law, set_position);
    if (is_first) {
        CONTROLLER(inputs) inputs;
        CONTROLLER(law_narrow)(&law, &signals, &inputs);
        CONTROLLER(law_start)(&law, &inputs);
    } else {
        CONTROLLER(law_report_applied)(&law, last_applied);
    }
    CONTROLLER(law_step_signals)(&law, &signals, torque);
    payload_put_vector(reply, torque);
}

// Sets the desired speed and the gains. The reply says whether the law took the gains.
static void set_law(payload *request, payload *reply)
{
    double velocity[JOINTS];
    double stiffness[JOINTS];
    double damping[JOINTS];
    payload_take_vector(request, velocity);
    payload_take_vector(request, stiffness);
    payload_take_vector(request, damping);
    CONTROLLER(law_set_velocity)(&law, velocity);
    const bool is_taken = CONTROLLER(law_set_impedance)(&law, stiffness, damping);
    payload_put(reply, is_taken, CODE_BYTES);
}

void bare_law_init(void)
{
    CONTROLLER(law_init)(&law);
}

int32_t bare_law_answer(void *context, int32_t type, uint8_t *request, int32_t length, uint8_t *reply)
{
    (void)context;
    payload in = {request, 0};
    payload out = {reply, 0};
    if (type == EVALUATE && length == EVALUATE_BYTES) {
        evaluate(&in, &out);
    } else if (type == SET_LAW && length == SET_LAW_BYTES) {
        set_law(&in, &out);
    } else if (type == PROFILE) {
        profile(&signals, &out);
        if (length == VECTOR_BYTES) {
            double swing[JOINTS];
            payload_take_vector(&in, swing);
            profile_hard_run(&signals, swing, &out);
        }
    } else {
        return -1;
    }
    return out.used;
}
