/* The one message that a call hands back to its host. */
#ifndef RTCTRL_MESSAGE_H
#define RTCTRL_MESSAGE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *text;
    size_t capacity;
    int level; /* DISCON's aviFAIL: 0 nothing to say, 1 a notice, -1 a failure */
} Message;

#define FORMATTED __attribute__((format(printf, 2, 3)))

/* Replaces the message and returns false, so that callers can `return fail(...)`. */
bool fail(Message *message, const char *format, ...) FORMATTED;
/* Says something without stopping the host; a failure takes precedence. */
void notify(Message *message, const char *format, ...) FORMATTED;

/* Such a host ignores the angles that we demand, so the blades would never move. */
static inline bool takes_pitch_angles(float actuator_record, Message *message) {
    return actuator_record == 0 ||
           fail(message, "record 10 is %g, so the host's pitch actuator takes a rate, and this "
                         "library demands angles. Set the actuator's input to pitch position.",
                actuator_record);
}

#endif
