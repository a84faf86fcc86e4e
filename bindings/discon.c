/* The Bladed-style entry point that OpenFAST and FAST.Farm call. */
#include <string.h>

#include "form.h"
#include "instances.h"
#include "swap.h"

/* Hosts count the closing NUL in a length record, and some give no length at all. */
static size_t text_length(const char *text, float record) {
    size_t limit = record >= 1 && record < LONGEST_PATH ? (size_t)record : LONGEST_PATH - 1;
    return text ? strnlen(text, limit) : 0;
}

/* Without the ending `cut`, and without the blanks that Fortran hosts may pad with. */
static void copy_name(char *name, const char *text, size_t length, const char *cut) {
    while (length && text[length - 1] == ' ') length--;
    size_t tail = strlen(cut);
    if (length >= tail && !memcmp(text + length - tail, cut, tail)) length -= tail;
    snprintf(name, LONGEST_PATH, "%.*s", (int)length, text);
}

static void copy_infile(char *name, const float *swap, const char *infile) {
    copy_name(name, infile ? infile : "", text_length(infile, swap[SWAP_INFILE_LENGTH]), "");
}

static bool is_trial(const float *swap) {
    return swap[SWAP_SWAP_LENGTH] >= SWAP_EXTENSION_END &&
           swap[SWAP_EXTENSION] == SWAP_EXTENSION_MARK && swap[SWAP_TRIAL] != 0;
}

/* True also if nothing is wrapped. */
static bool call_inner(Controller *controller, float *swap, const char *checkpoint, Key key,
                       Message *message) {
    Inner *inner = &controller->inner;
    return !inner->call ||
           inner_call(inner, &controller->saved, swap, checkpoint, (char *)key.name, message);
}

static void write_demands(Controller *controller, float *swap) {
    if (controller->inner.call) inner_write(&controller->saved, swap);
    else core_write(&controller->saved.demands, swap);
}

static void discard(Controller *controller, Message *message) {
    inner_unload(&controller->inner);
    controller_close(controller, message);
}

static void finish(Controller *controller, Key key, Message *message) {
    instance_remove(key);
    discard(controller, message);
}

static bool start(Controller *controller, float *swap, Key key, Message *message) {
    if (!call_inner(controller, swap, NULL, key, message)) return false;
    core_read(swap, &controller->saved.measurements);
    return controller_start(controller, swap, message);
}

static void begin(bool restoring, float *swap, const char *infile, Key key, Message *message) {
    Controller *controller = instance_find(key);
    if (controller) finish(controller, key, message); /* the host is running again */
    if (!takes_pitch_angles(swap[SWAP_PITCH_ACTUATOR], message)) return;
    int rotor = instance_namesakes(key) + 1;
    char path[LONGEST_PATH], root[LONGEST_PATH];
    copy_infile(path, swap, infile);
    copy_name(root, key.name, key.name_length, ".SrvD");
    controller = restoring ? controller_restore(path, rotor, message) : controller_open(path, message);
    if (!controller) return;
    controller->rotor = rotor;
    if (inner_load(&controller->inner, &controller->saved, root, message) &&
        (restoring ? call_inner(controller, swap, path, key, message)
                   : start(controller, swap, key, message)) &&
        (is_trial(swap) || controller_attach(controller, root, message))) {
        /* After a restart, a wrapped controller's adjusted demands stand in the host's array. */
        if (!restoring || !controller->inner.call) write_demands(controller, swap);
        if (instance_add(key, controller)) return;
        fail(message, "one library serves at most %d turbines.", MOST_INSTANCES);
    }
    discard(controller, message);
}

static void save(Controller *controller, float *swap, const char *infile, Key key,
                 Message *message) {
    char path[LONGEST_PATH];
    copy_infile(path, swap, infile);
    if (controller_save(controller, path, message)) call_inner(controller, swap, path, key, message);
}

static void advance(Controller *controller, float *swap, Key key, Message *message) {
    Saved *saved = &controller->saved;
    bool is_new = follow_clock(&controller->clock, &saved->state, swap[SWAP_TIME], message);
    bool good = call_inner(controller, swap, NULL, key, message);
    if (good && is_new) {
        core_read(swap, &saved->measurements);
        good = controller_step(controller, swap, message);
    }
    if (good) write_demands(controller, swap);
    else finish(controller, key, message);
}

static void dispatch(float *swap, const char *infile, Key key, Message *message) {
    float status = swap[SWAP_STATUS];
    if (status == SWAP_FIRST_CALL || status == SWAP_RESTORE_CALL) {
        begin(status == SWAP_RESTORE_CALL, swap, infile, key, message);
        return;
    }
    Controller *controller = instance_find(key);
    if (!controller) controller = instance_adopt(key);
    if (status == SWAP_LAST_CALL) {
        if (!controller) return;
        call_inner(controller, swap, NULL, key, message);
        finish(controller, key, message);
    } else if (!controller) {
        fail(message, "called with status %g, but not started with status 0, or since failed.",
             status);
    } else if (status > SWAP_FIRST_CALL) {
        advance(controller, swap, key, message);
    } else if (status == SWAP_SAVE_CALL) {
        save(controller, swap, infile, key, message);
    } else {
        fail(message, "called with the unknown status %g.", status);
    }
}

EXPORT void DISCON(float *swap, int *level, const char *infile, char *outname, char *text) {
    float capacity = swap[SWAP_MESSAGE_CAPACITY];
    Message message = {text, capacity >= 1 && capacity < 1e6f ? (size_t)capacity : 0, 0};
    Key key = {swap, outname ? outname : "", text_length(outname, swap[SWAP_OUTNAME_LENGTH])};
    dispatch(swap, infile, key, &message);
    *level = message.level;
}

/* Also tells our own hosts that one image of this library serves many turbines. */
EXPORT const char *rtctrl_description(void) { return FORM_DESCRIPTION; }
