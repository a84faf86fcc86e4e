/* What a host is told while all goes on: each change once, with its time and cause. */
#ifndef RTCTRL_NOTICES_H
#define RTCTRL_NOTICES_H

#include "message.h"
#include "records.h"

/* The host's own clock. The core only counts calls. */
typedef struct {
    double last;
    bool runs, has_drifted;
} HostClock;

/* The few demands whose changes are announced. Copying them all would take 2 % of a call. */
typedef struct {
    int64_t supervisor_mode, supervisor_bad_sensors, guard_active, pitch_held, ignored_demands,
        guard_loops;
} Announced;

static inline Announced announced(const Demands *now) {
    return (Announced){now->supervisor_mode, now->supervisor_bad_sensors, now->guard_active,
                       now->pitch_held, now->ignored_demands, now->guard_loops};
}

void announce_changes(const Announced *before, const Demands *now, double time, Message *message);
/* False for a call that repeats the last one's time, as the hosts do that iterate on a step. */
bool follow_clock(HostClock *clock, const State *state, double time, Message *message);

#endif
