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

void announce_changes(const Demands *before, const Demands *now, double time, Message *message);
/* False for a call that repeats the last one's time, as the hosts do that iterate on a step. */
bool follow_clock(HostClock *clock, const State *state, double time, Message *message);

#endif
