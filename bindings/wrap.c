#include "wrap.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "form.h"
#include "swap.h"
#include "text.h"

enum { LARGEST_LIBRARY = 1 << 30, LONGEST_TEXT = 8192 };

/* What an adjustment changes of the turbine, and what else the inner call must not keep. */
static const int SHOWN[] = {SWAP_GENERATOR_SPEED,  SWAP_ROTOR_SPEED,      SWAP_BLADE_PITCH_1,
                            SWAP_BLADE_PITCH_2,    SWAP_BLADE_PITCH_3,    SWAP_GENERATOR_TORQUE,
                            SWAP_GENERATOR_POWER,  SWAP_SHAFT_POWER,      SWAP_INFILE_LENGTH,
                            SWAP_MESSAGE_CAPACITY};
static const int DEMANDED[] = {SWAP_PITCH_DEMAND_1,  SWAP_PITCH_DEMAND_2, SWAP_PITCH_DEMAND_3,
                               SWAP_PITCH_DEMAND,    SWAP_TORQUE_DEMAND,  SWAP_YAW_RATE_DEMAND,
                               SWAP_CONTACTOR,       SWAP_BRAKE,          SWAP_PITCH_OVERRIDE,
                               SWAP_TORQUE_OVERRIDE, SWAP_LOGGED_COUNT};

static void beside(char path[LONGEST_PATH], const char *infile, const char *name) {
    int folder = 0;
    for (int at = 0; infile[at]; at++)
        if (infile[at] == '/' || infile[at] == '\\') folder = at + 1;
    if (name[0] == '/' || name[0] == '\\' || (name[0] && name[1] == ':'))
        snprintf(path, LONGEST_PATH, "%s", name);
    else /* without a folder, a library would be looked for in the system's */
        snprintf(path, LONGEST_PATH, "%.*s%s%s", folder, infile, folder ? "" : "./", name);
}

static bool copy_file(const char *from, const char *to) {
    size_t size;
    unsigned char *bytes = read_file(from, LARGEST_LIBRARY, &size);
    FILE *file = bytes ? fopen(to, "wb") : NULL;
    bool good = file && fwrite(bytes, 1, size, file) == size;
    if (file && fclose(file)) good = false;
    free(bytes);
    return good;
}

/* Most controllers keep their state in globals, so each turbine needs an image of its own. The
 * original stays open, so that the copy finds the dependencies that lie beside it. */
static bool open_image(Inner *inner, const char *library, const char *root, Message *message) {
    static _Atomic unsigned copies; /* a loader that has seen a name gives the old image again */
    if (!(inner->original = open_library_now(library)))
        return fail(message, "wrap.library: %s cannot be loaded: %s.", library, loader_error());
    snprintf(inner->copy, sizeof inner->copy, "%s%.4000s.wrapped-%u.library",
             strpbrk(root, "/\\") ? "" : "./", root, copies++);
    if (!copy_file(library, inner->copy))
        return fail(message, "wrap.library: its copy %s cannot be written: %s.", inner->copy,
                    strerror(errno));
    if (!(inner->image = open_library_now(inner->copy)))
        return fail(message, "wrap.library: its copy cannot be loaded: %s.", loader_error());
    if (!remove(inner->copy)) *inner->copy = 0; /* Windows keeps it until it is unloaded */
    return true;
}

bool inner_load(Inner *inner, const Saved *saved, const char *root, Message *message) {
    const ShellSettings *shell = &saved->settings.shell;
    if (!*shell->wrap_library) return true;
    char library[LONGEST_PATH];
    beside(library, saved->infile, shell->wrap_library);
    beside(inner->infile, saved->infile, shell->wrap_infile);
    if (!open_image(inner, library, root, message)) return false;
    inner->call = (Discon *)find_function(inner->image, shell->wrap_procedure);
    return inner->call || fail(message, "wrap.procedure: %s has no entry point %s.", library,
                               shell->wrap_procedure);
}

void inner_unload(Inner *inner) {
    if (inner->image) close_library(inner->image);
    if (inner->original) close_library(inner->original);
    if (*inner->copy) remove(inner->copy);
    *inner = (Inner){0};
}

static bool is_adjusted(const Saved *saved) {
    return saved->demands.pac_pitch != 0 || saved->demands.pac_change != 0;
}

/* A controller may write the collective demand alone. */
static void add_pitch(float *swap, double pitch) {
    swap[SWAP_PITCH_DEMAND] += pitch;
    if (!swap[SWAP_PITCH_DEMAND_1] && !swap[SWAP_PITCH_DEMAND_2] && !swap[SWAP_PITCH_DEMAND_3])
        return;
    for (int blade = 0; blade < 3; blade++) swap[DEMANDED[blade]] += pitch;
}

static void hide_adjustment(const Saved *saved, float *swap) {
    const Demands *d = &saved->demands;
    const Parameters *p = &saved->settings.parameters;
    swap[SWAP_GENERATOR_SPEED] -= d->pac_speed;
    swap[SWAP_ROTOR_SPEED] -= d->pac_speed / p->drivetrain_ratio;
    swap[SWAP_BLADE_PITCH_1] -= d->pac_pitch;
    swap[SWAP_BLADE_PITCH_2] -= d->pac_pitch;
    swap[SWAP_BLADE_PITCH_3] -= d->pac_pitch;
    swap[SWAP_GENERATOR_TORQUE] -= d->torque - saved->measurements.inner_torque;
    swap[SWAP_GENERATOR_POWER] -= d->pac_change;
    swap[SWAP_SHAFT_POWER] -= d->pac_change / p->generator_efficiency;
    /* It may read its last demands back, or leave them standing. */
    add_pitch(swap, -d->pac_pitch);
    swap[SWAP_TORQUE_DEMAND] = (float)saved->measurements.inner_torque;
}

static bool pass_on(int level, const char *text, Message *message) {
    if (level < 0) return fail(message, "the wrapped controller failed: %s", text);
    if (level > 0) notify(message, "the wrapped controller says: %s", text);
    return true;
}

bool inner_call(Inner *inner, const Saved *saved, float *swap, const char *checkpoint,
                char *outname, Message *message) {
    float shown[COUNT(SHOWN)];
    for (size_t at = 0; at < COUNT(SHOWN); at++) shown[at] = swap[SHOWN[at]];
    char own[LONGEST_PATH + 16], text[LONGEST_TEXT + 1];
    if (checkpoint) snprintf(own, sizeof own, "%s.wrapped", checkpoint);
    const char *infile = checkpoint ? own : inner->infile;
    swap[SWAP_INFILE_LENGTH] = (float)strlen(infile) + 1;
    swap[SWAP_MESSAGE_CAPACITY] = LONGEST_TEXT;
    if (swap[SWAP_STATUS] > SWAP_FIRST_CALL && is_adjusted(saved)) hide_adjustment(saved, swap);
    /* The farm's request is for us, even if the inner controller is one of ours. */
    bool is_extended = swap[SWAP_SWAP_LENGTH] >= SWAP_EXTENSION_END;
    float request = is_extended ? swap[SWAP_REQUEST_KIND] : 0;
    if (request) swap[SWAP_REQUEST_KIND] = 0;
    int level = 0;
    text[0] = text[LONGEST_TEXT] = 0;
    inner->call(swap, &level, infile, outname, text);
    if (request) swap[SWAP_REQUEST_KIND] = request;
    for (size_t at = 0; at < COUNT(SHOWN); at++) swap[SHOWN[at]] = shown[at];
    return pass_on(level, text, message);
}

void inner_write(Saved *saved, float *swap) {
    float demanded[COUNT(DEMANDED)];
    for (size_t at = 0; at < COUNT(DEMANDED); at++) demanded[at] = swap[DEMANDED[at]];
    core_write(&saved->demands, swap);
    for (size_t at = 0; at < COUNT(DEMANDED); at++) swap[DEMANDED[at]] = demanded[at];
    if (saved->settings.parameters.yaw_enabled)
        swap[SWAP_YAW_RATE_DEMAND] = (float)saved->demands.yaw_rate;
    if (!is_adjusted(saved)) return;
    add_pitch(swap, saved->demands.pac_pitch);
    swap[SWAP_TORQUE_DEMAND] = (float)saved->demands.torque;
}
