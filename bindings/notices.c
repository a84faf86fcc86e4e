#include "notices.h"

#include <float.h>
#include <math.h>

static const double DRIFT_SHARE = 0.02, DRIFT_STEPS = 5;

static void announce_lost_laws(const Announced *before, const Demands *now, double time,
                               Message *message) {
    int64_t ignored = now->ignored_demands & ~before->ignored_demands;
    int64_t bad = now->supervisor_bad_sensors & ~before->supervisor_bad_sensors;
    if (ignored & IGNORED_BLADES)
        notify(message, "individual pitch has no effect, because the host takes only the collective "
                        "demand. It needs three blades, and Ptch_Cntrl 1 in ServoDyn.");
    else if (ignored & IGNORED_YAW)
        notify(message,
               "at %g s the nacelle does not follow the yaw demand. Set YCMode 5 in ServoDyn and "
               "YawDOF in ElastoDyn.",
               time);
    else if (bad & (BAD_LOAD | BAD_AZIMUTH))
        notify(message, "at %g s %s is implausible. The laws that need it are off until it is sound.",
               time, bad & BAD_LOAD ? "a blade's root moment" : "the azimuth");
    else if (bad & BAD_VANE)
        notify(message, "at %g s the wind vane is implausible, and the nacelle stays where it is.",
               time);
    else if (bad & BAD_ACCELERATION)
        notify(message, "at %g s an accelerometer is implausible, and its damper rests.", time);
}

static void announce_lost_loop(int64_t loops, double time, Message *message) {
    int loop = 0;
    while (loop < GUARDED_LOOPS - 1 && !(loops >> loop & 1)) loop++;
    notify(message,
           "at %g s the oscillation guard keeps %s off, because the motion that it should damp "
           "did not grow without it. Check the sign, gain and delay of its sensor.",
           time, LOOP_NAMES[loop]);
}

void announce_changes(const Announced *before, const Demands *now, double time, Message *message) {
    int64_t mode = now->supervisor_mode;
    if (mode != before->supervisor_mode && mode >= 0 && mode < SUPERVISOR_MODES && STOP_NOTICES[mode])
        notify(message, "at %g s the supervisor stops the turbine, because %s.", time,
               STOP_NOTICES[mode]);
    else if (now->guard_active && !before->guard_active)
        notify(message,
               "at %g s the oscillation guard found that pitch feeds the tower's motion, and "
               "switched to its fallback PI with no tower damper. The gains do not suit this "
               "turbine or its pitch actuator.",
               time);
    else if (now->guard_loops & ~before->guard_loops)
        announce_lost_loop(now->guard_loops & ~before->guard_loops, time, message);
    else if (now->pitch_held && !before->pitch_held)
        notify(message, "at %g s the blades do not follow the pitch demand, which waits for them.",
               time);
    else
        announce_lost_laws(before, now, time, message);
}

bool follow_clock(HostClock *clock, const State *state, double time, Message *message) {
    /* The time comes as a float32, which in a long run cannot tell one step from the next. */
    double blur = 2 * FLT_EPSILON * fabs(time), step = state->clock_step;
    if (clock->runs && time == clock->last && blur < step) return false;
    clock->runs = clock->runs || time > state->clock_start;
    clock->last = time;
    double counted = (double)(state->clock_calls + 1) * step, passed = time - state->clock_start;
    double drift = fabs(passed - counted) - blur;
    if (drift > DRIFT_STEPS * step && drift > DRIFT_SHARE * counted && clock->runs &&
        !clock->has_drifted) {
        clock->has_drifted = true;
        notify(message,
               "at %g s the host has made the calls for %g s at its stated step of %g s. Filters "
               "and rates are wrong by that ratio. Call the controller at a fixed step.",
               time, state->clock_start + counted, step);
    }
    return true;
}
