/* Carries the core's reports to the farm server and its set points back. What to do with a set
 * point, or without one, is the core's business. */
#ifndef RTCTRL_LINK_H
#define RTCTRL_LINK_H

#include "conversation.h"
#include "message.h"
#include "socket.h"

typedef struct {
    int mode; /* 0 without a link */
    const ShellSettings *settings;
    Address address;
    Socket socket;
    bool connected, complained;
    double dialled; /* when the present attempt to connect began */
    Conversation conversation;
} Link;

/* In lockstep this waits for the server's welcome. */
bool link_open(Link *link, const Settings *settings, Progress *progress, int64_t turbine,
               Message *message);
/* Before a step: puts a new set point into the measurements. Only lockstep waits or fails. */
bool link_receive(Link *link, Measurements *measurements, Message *message);
/* After a step that has a report due. Never waits. */
void link_report(Link *link, const Demands *demands, double time, Message *message);
void link_close(Link *link);

#endif
