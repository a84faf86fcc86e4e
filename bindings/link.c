#include "link.h"

#include <math.h>
#include <string.h>

#include "platform.h"

static const double REDIAL_PAUSE = 0.05; /* s between attempts in lockstep */
/* s; the system's own retries of a lost connection request back off to minutes. */
static const double LONGEST_DIAL = 2.0;

static TurbineFrame *report_of(Link *link) { return &link->conversation.progress->report; }

static bool is_answered(Link *link) {
    return link->conversation.progress->answered == report_of(link)->round;
}

static void hang_up(Link *link) {
    if (link->socket != NO_SOCKET) socket_close(link->socket);
    link->socket = NO_SOCKET;
    link->connected = link->conversation.welcomed = false;
    link->conversation.filled = 0;
}

static void lose_connection(Link *link) {
    note_trouble(&link->conversation, link->conversation.filled
                                          ? "the server closed the connection within a frame"
                                          : "the server closed the connection");
    hang_up(link);
}

static void send_frame(Link *link, int kind) {
    TurbineFrame frame = *report_of(link);
    frame.kind = (uint16_t)kind;
    size_t size = frame.version == 1 ? TURBINE_FRAME_1 : sizeof frame;
    if (link->connected && !socket_send(link->socket, &frame, size)) lose_connection(link);
}

static void note_no_server(Link *link, int error) {
    note_trouble(&link->conversation, "no server is listening (%s)", socket_error_text(error));
    hang_up(link);
}

static void dial(Link *link) {
    int error = 0;
    hang_up(link);
    link->dialled = clock_seconds();
    link->socket = socket_open(&link->address, &error);
    if (link->socket == NO_SOCKET) note_no_server(link, error);
}

static void finish_dialling(Link *link, double wait) {
    int error = 0, outcome = socket_connected(link->socket, wait, &error);
    if (outcome < 0) note_no_server(link, error);
    if (outcome == 0) note_trouble(&link->conversation, "the address does not respond");
    if (outcome <= 0) return;
    link->connected = true;
    *link->conversation.trouble = '\0';
    send_frame(link, FRAME_HELLO);
    if (!is_answered(link)) send_frame(link, FRAME_REPORT);
}

/* One bounded piece of progress. False if the server has refused us or broken the protocol. */
static bool pump(Link *link, double wait) {
    if (link->socket == NO_SOCKET) return true;
    if (!link->connected) return finish_dialling(link, wait), true;
    unsigned char bytes[64 * sizeof(ServerFrame)];
    int size = socket_receive(link->socket, bytes, sizeof bytes, wait);
    if (size < 0) lose_connection(link);
    if (size <= 0 || conversation_hear(&link->conversation, bytes, (size_t)size)) return true;
    hang_up(link);
    return false;
}

static const char *cause(Link *link) {
    Conversation *conversation = &link->conversation;
    if (conversation->filled) return "the server sent a frame that is too short";
    return *conversation->trouble ? conversation->trouble : "the server is connected but silent";
}

#define WHO "turbine %u, farm link to %s:%d: "
#define WHO_OF(link)                                                                               \
    report_of(link)->turbine, link->settings->link_host, (int)link->settings->link_port

static bool wait_for(Link *link, const bool *goal, const char *what, Message *message) {
    double wait = link->settings->link_wait, deadline = clock_seconds() + wait;
    for (double left = wait; !*goal; left = deadline - clock_seconds()) {
        if (left <= 0)
            return fail(message, WHO "no %s within link.wait = %g s: %s.", WHO_OF(link), what, wait,
                        cause(link));
        if (link->socket == NO_SOCKET) dial(link);
        /* A refusal may follow a set point that is still good; the next wait will meet it again. */
        if (!pump(link, left) && !*goal) return fail(message, WHO "%s.", WHO_OF(link), cause(link));
        if (link->socket == NO_SOCKET && !*goal) sleep_seconds(fmin(REDIAL_PAUSE, left));
    }
    return true;
}

bool link_open(Link *link, const Settings *settings, Progress *progress, int64_t turbine,
               Message *message) {
    const ShellSettings *shell = &settings->shell;
    double period = settings->parameters.link_period;
    int mode = strcmp(shell->link_mode, "lockstep") ? MODE_REAL_TIME : MODE_LOCKSTEP;
    *link = (Link){.mode = mode, .settings = shell, .socket = NO_SOCKET};
    link->conversation.progress = progress;
    if (mode == MODE_REAL_TIME)
        link->conversation.patience =
            (uint32_t)fmin(settings->parameters.link_timeout / period, 1e9);
    TurbineFrame *report = &progress->report;
    memcpy(report->magic, FRAME_MAGIC, sizeof report->magic);
    /* A server of the user's own may know only version 1, so that is left only for a reason. */
    report->version = (uint16_t)(shell->link_version ? shell->link_version
                                                     : 1 + settings->parameters.yaw_enabled);
    report->turbine = (uint32_t)turbine;
    report->mode = (uint16_t)mode;
    report->period = period;
    if (!socket_resolve(shell->link_host, (int)shell->link_port, &link->address))
        return fail(message, WHO "link.host is not a known name or address.", WHO_OF(link));
    dial(link);
    return mode == MODE_REAL_TIME ||
           wait_for(link, &link->conversation.welcomed, "welcome", message);
}

static void complain(Link *link, Message *message) {
    if (!link->complained)
        notify(message, WHO "%s. The turbine goes to its fallback until set points return.",
               WHO_OF(link), cause(link));
    link->complained = true;
}

bool link_receive(Link *link, Measurements *measurements, Message *message) {
    Conversation *conversation = &link->conversation;
    if (link->mode == MODE_REAL_TIME && (!link->connected || !is_answered(link))) {
        if (!pump(link, 0)) complain(link, message);
    } else if (!is_answered(link) &&
               !wait_for(link, &conversation->has_set_point, "set point", message))
        return false;
    if (!conversation->has_set_point) return true;
    if (link->complained) notify(message, WHO "set points have returned.", WHO_OF(link));
    conversation->has_set_point = link->complained = false;
    if (link->connected) *conversation->trouble = '\0';
    measurements->request_kind = conversation->set_point.code;
    measurements->request_power = conversation->set_point.power;
    measurements->request_priority = conversation->set_point.priority;
    measurements->request_yaw = conversation->set_point.yaw;
    return true;
}

void link_report(Link *link, const Demands *demands, double time, Message *message) {
    TurbineFrame *report = report_of(link);
    report->round = (uint32_t)demands->report_round;
    report->supervisor_mode = (uint16_t)demands->supervisor_mode;
    report->flags = (uint32_t)demands->report_flags;
    if (report->version == 1) report->flags &= ~(uint32_t)FLAG_NO_VANE;
    report->time = time;
    report->power = (float)demands->report_power;
    report->available_power = (float)demands->report_available_power;
    report->wind = (float)demands->report_wind;
    report->thrust = (float)demands->report_thrust;
    report->heading = (float)demands->report_heading;
    report->wind_direction = (float)demands->report_direction;
    send_frame(link, FRAME_REPORT);
    if (link->mode == MODE_LOCKSTEP) return;
    if (demands->report_flags & FLAG_STALE) complain(link, message);
    bool stuck = !link->connected && clock_seconds() - link->dialled > LONGEST_DIAL;
    if (link->socket == NO_SOCKET || stuck) dial(link);
}

void link_close(Link *link) {
    if (!link->mode) return;
    /* Closing over unread bytes resets the connection, which may cost the server our last words. */
    if (link->connected) pump(link, 0);
    send_frame(link, FRAME_GOODBYE);
    hang_up(link);
}
