#include "conversation.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "frames are used as they lie in memory");

bool note_trouble(Conversation *conversation, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(conversation->trouble, sizeof conversation->trouble, format, arguments);
    va_end(arguments);
    return false;
}

static bool hear_refusal(Conversation *conversation, const ServerFrame *frame) {
    char reason[200];
    bool known = frame->code < REFUSAL_COUNT && REFUSAL_TEXTS[frame->code];
    snprintf(reason, sizeof reason, known ? REFUSAL_TEXTS[frame->code] : "no reason is given",
             frame->detail);
    return note_trouble(conversation, "the server refused: %s", reason);
}

static bool hear_set_point(Conversation *conversation, const ServerFrame *frame) {
    Progress *progress = conversation->progress;
    uint32_t round = frame->round, reported = progress->report.round;
    if (round > reported)
        return note_trouble(conversation, "the server answered round %u, which is yet to come",
                            round);
    if (!isfinite(frame->power) || !isfinite(frame->yaw))
        return note_trouble(conversation, "the server sent a set point that is not finite");
    if (frame->code != REQUEST_CHANGE && frame->code != REQUEST_ABSOLUTE)
        return note_trouble(conversation, "the server sent a request of unknown kind %u",
                            frame->code);
    if (round <= progress->answered || reported - round > conversation->patience) {
        note_trouble(conversation, "the server sent only a replayed or late set point");
        return true;
    }
    progress->answered = round;
    conversation->set_point = *frame;
    conversation->has_set_point = true;
    return true;
}

static bool hear_frame(Conversation *conversation, const ServerFrame *frame) {
    if (frame->kind == FRAME_REFUSED) return hear_refusal(conversation, frame);
    if (frame->turbine != conversation->progress->report.turbine)
        return note_trouble(conversation, "the server sent a frame for turbine %u", frame->turbine);
    if (frame->kind == FRAME_SET_POINT) return hear_set_point(conversation, frame);
    if (frame->kind == FRAME_WELCOME) return conversation->welcomed = true;
    if (frame->kind != FRAME_WAITING)
        return note_trouble(conversation, "the server sent a frame of unknown kind %u",
                            frame->kind);
    if (frame->round == conversation->progress->report.round)
        note_trouble(conversation,
                     "the server still waits for turbine %u (has it stopped? is "
                     "link.period a whole multiple of DT_Low?)",
                     frame->detail);
    return true;
}

/* Judged as soon as they are in, because another version's frame may be shorter than ours. */
static bool hear_header(Conversation *conversation, const ServerFrame *frame) {
    if (memcmp(frame->magic, FRAME_MAGIC, sizeof frame->magic))
        return note_trouble(conversation, "the server sent something that is not a frame (a frame "
                                          "of the wrong size, or another program on that port)");
    /* A server refuses a version that it does not know in version 1. */
    int ours = conversation->progress->report.version;
    if (frame->version != ours && frame->version != 1)
        return note_trouble(conversation,
                            "the server speaks version %u of the frame, and this "
                            "library version %d",
                            frame->version, ours);
    return true;
}

bool conversation_hear(Conversation *conversation, const unsigned char *bytes, size_t size) {
    ServerFrame *frame = &conversation->incoming;
    for (size_t at = 0; at < size; at++) {
        ((unsigned char *)frame)[conversation->filled++] = bytes[at];
        bool header = conversation->filled == offsetof(ServerFrame, kind);
        if (header && !hear_header(conversation, frame)) return conversation->filled = 0, false;
        if (conversation->filled < SERVER_FRAME_1) continue;
        if (frame->version == 1) frame->yaw = 0;
        else if (conversation->filled < sizeof *frame) continue;
        conversation->filled = 0;
        if (!hear_frame(conversation, frame)) return false;
    }
    return true;
}
