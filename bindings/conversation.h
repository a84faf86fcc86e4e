/* What a turbine makes of the bytes that the farm server sends. No socket appears here. */
#ifndef RTCTRL_CONVERSATION_H
#define RTCTRL_CONVERSATION_H

#include <stdbool.h>

#include "records.h"

/* The part that outlasts a connection, and that a checkpoint holds. */
typedef struct {
    TurbineFrame report; /* the newest; its round is 0 before the first */
    uint32_t answered;   /* the round of the last set point taken */
} Progress;

typedef struct {
    Progress *progress;
    uint32_t patience; /* a set point this many rounds behind is still of use */
    bool welcomed, has_set_point;
    ServerFrame set_point, incoming;
    size_t filled;     /* bytes of `incoming` */
    char trouble[256]; /* what last stood in the way of a set point */
} Conversation;

/* False once the connection is of no further use; `trouble` then says why. */
bool conversation_hear(Conversation *conversation, const unsigned char *bytes, size_t size);
/* Returns false, so that callers can `return note_trouble(...)`. */
bool note_trouble(Conversation *conversation, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
