/* The turbine's actuators for OpenFAST, which has none: a DISCON library that calls the real
 * controller, and passes its demands through the pitch system and the generator, with any faults.
 * It belongs to the plant.
 * `rtctrl/sim/machine/_actuators.py` is the same model; a test holds the two equal. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "actuator.h"
#include "instances.h"
#include "loader.h"
#include "platform.h"
#include "swap.h"

enum { PITCHES = 4 }; /* the collective demand, and one for each blade */
static const int DEMANDED[PITCHES] = {SWAP_PITCH_DEMAND, SWAP_PITCH_DEMAND_1, SWAP_PITCH_DEMAND_2,
                                      SWAP_PITCH_DEMAND_3};
static const int MEASURED[PITCHES] = {SWAP_BLADE_PITCH_1, SWAP_BLADE_PITCH_1, SWAP_BLADE_PITCH_2,
                                      SWAP_BLADE_PITCH_3};

typedef struct {
    double demand, filtered, angle, rate;
} Drive;

/* Holds no pointer, so that a checkpoint is a copy of it. */
typedef struct {
    ActuatorSettings settings;
    double step, transition[2][2], pitch_retained, torque_retained;
    Drive drives[PITCHES];
    double torque_demand, torque, sensed[PITCHES];
} Actuators;

typedef struct {
    Actuators saved;
    void *library;
    Discon *controller;
} Turbine;

static double retained(double time_constant, double step) {
    return time_constant > 0 ? exp(-step / time_constant) : 0;
}

/* The exact step of pitch error and rate, for a demand that is held. */
static void discretise(Actuators *a) {
    double corner = a->settings.frequency, step = a->step, decay = a->settings.damping * corner;
    a->pitch_retained = retained(a->settings.time_constant, step);
    a->torque_retained = retained(a->settings.torque_time_constant, step);
    if (corner == 0) return;
    double split = sqrt(fabs(decay * decay - corner * corner)), even, odd;
    if (decay > corner) {
        double slow = exp((split - decay) * step), fast = exp(-(split + decay) * step);
        even = (slow + fast) / 2, odd = (slow - fast) / (2 * split);
    } else {
        even = exp(-decay * step) * cos(split * step);
        odd = exp(-decay * step) * (split > 0 ? sin(split * step) / split : step);
    }
    a->transition[0][0] = even + decay * odd, a->transition[0][1] = odd;
    a->transition[1][0] = -corner * corner * odd, a->transition[1][1] = even - decay * odd;
}

static double clamp(double value, double low, double high) {
    return value < low ? low : value > high ? high : value; /* NaN reaches the host as it is */
}

static void drive_pitch(const Actuators *a, Drive *drive, double demand) {
    const ActuatorSettings *s = &a->settings;
    double before = drive->filtered, move = s->max_rate * a->step;
    drive->filtered = demand + a->pitch_retained * (before - demand);
    double target = drive->filtered + s->lead * (drive->filtered - before) / a->step;
    double error = drive->angle - target;
    double reached = target + a->transition[0][0] * error + a->transition[0][1] * drive->rate;
    double rate = a->transition[1][0] * error + a->transition[1][1] * drive->rate;
    reached = clamp(reached, drive->angle - move, drive->angle + move);
    drive->angle = clamp(reached, s->lowest_pitch, s->highest_pitch);
    drive->rate = drive->angle == reached ? clamp(rate, -s->max_rate, s->max_rate) : 0;
}

/* The host's time is a float32, so a fault at a whole step must not miss that step. */
static bool has_begun(double fault, const Actuators *a, const float *swap) {
    return swap[SWAP_TIME] + a->step / 2 > fault;
}

/* False if the blade is sound. */
static bool move_faulty_blade(Actuators *a, int blade, const float *swap) {
    const ActuatorSettings *s = &a->settings;
    double *angle = &a->drives[blade + 1].angle, move = s->max_rate * a->step;
    if (has_begun(s->stuck[blade], a, swap)) return true;
    if (!has_begun(s->runaway[blade], a, swap)) return false;
    *angle = clamp(s->fine_pitch, *angle - move, *angle + move);
    return true;
}

static void actuate(Actuators *a, float *swap, bool first) {
    const ActuatorSettings *s = &a->settings;
    bool emergency = has_begun(s->emergency, a, swap);
    a->torque_demand = swap[SWAP_TORQUE_DEMAND];
    if (first) a->torque = a->torque_demand;
    a->torque = a->torque_demand + a->torque_retained * (a->torque - a->torque_demand);
    if (emergency || (has_begun(s->grid_off, a, swap) && !has_begun(s->grid_on, a, swap)))
        a->torque = 0;
    swap[SWAP_TORQUE_DEMAND] = (float)a->torque;
    /* A fault makes the host read each blade's demand, which a controller may not have written. */
    bool collective = !swap[DEMANDED[1]] && !swap[DEMANDED[2]] && !swap[DEMANDED[3]];
    for (int at = 0; at < PITCHES; at++) {
        Drive *drive = &a->drives[at];
        drive->demand = swap[DEMANDED[at]];
        double demand = emergency ? s->highest_pitch : a->drives[collective ? 0 : at].demand;
        if (first) drive->filtered = drive->angle = swap[MEASURED[at]];
        else if (!at || !move_faulty_blade(a, at - 1, swap)) drive_pitch(a, drive, demand);
        swap[DEMANDED[at]] = (float)drive->angle;
    }
}

static void freeze_sensors(Actuators *a, float *swap, bool first) {
    for (int at = 1; at < PITCHES; at++) {
        if (first || !has_begun(a->settings.frozen[at - 1], a, swap)) a->sensed[at] = swap[MEASURED[at]];
        swap[MEASURED[at]] = (float)a->sensed[at];
    }
}

/* A controller may read its last demands back, or leave them standing. */
static void restore_demands(const Actuators *a, float *swap) {
    swap[SWAP_TORQUE_DEMAND] = (float)a->torque_demand;
    for (int at = 0; at < PITCHES; at++) swap[DEMANDED[at]] = (float)a->drives[at].demand;
}

/* Our part of the host's checkpoint lies beside the controller's. */
static bool transfer(Actuators *a, const char *checkpoint, bool saving, Message *message) {
    char path[ACTUATOR_PATH + 16];
    snprintf(path, sizeof path, "%s.actuator", checkpoint);
    errno = 0;
    FILE *file = saving ? fopen(path, "wb") : open_to_read(path);
    bool good = file && (saving ? fwrite(a, sizeof *a, 1, file) : fread(a, sizeof *a, 1, file));
    if (file && fclose(file)) good = false;
    return good || fail(message, "%s: cannot be %s: %s.", path, saving ? "written" : "read",
                        errno ? strerror(errno) : "it is truncated");
}

static bool load_controller(Turbine *turbine, Message *message) {
    const ActuatorSettings *settings = &turbine->saved.settings;
    turbine->library = open_library(settings->library);
    if (!turbine->library)
        return fail(message, "the library %s could not be loaded.", settings->library);
    turbine->controller = (Discon *)find_function(turbine->library, settings->procedure);
    return turbine->controller || fail(message, "the procedure %s in %s could not be loaded.",
                                       settings->procedure, settings->library);
}

static void finish(Turbine *turbine, Key key) {
    instance_remove(key);
    if (turbine->library) close_library(turbine->library);
    free(turbine);
}

static Turbine *begin(const float *swap, const char *infile, Key key, Message *message) {
    Turbine *turbine = instance_find(key);
    if (turbine) finish(turbine, key);
    if (!(turbine = calloc(1, sizeof *turbine)) || !instance_add(key, turbine)) {
        free(turbine);
        return fail(message, "there is no room for another turbine."), NULL;
    }
    Actuators *a = &turbine->saved;
    a->step = swap[SWAP_STEP];
    bool good = swap[SWAP_STATUS] == SWAP_RESTORE_CALL
                    ? transfer(a, infile, false, message)
                    : read_actuator_settings(infile, &a->settings, message);
    discretise(a);
    if (good && load_controller(turbine, message)) return turbine;
    finish(turbine, key);
    return NULL;
}

EXPORT void DISCON(float *swap, int *level, const char *infile, char *outname, char *text) {
    float status = swap[SWAP_STATUS], own_length = swap[SWAP_INFILE_LENGTH];
    Message message = {text, (size_t)swap[SWAP_MESSAGE_CAPACITY], 0};
    Key key = {swap, outname, strlen(outname)};
    bool first = status == SWAP_FIRST_CALL, restoring = status == SWAP_RESTORE_CALL;
    Turbine *turbine = first || restoring ? begin(swap, infile, key, &message) : instance_find(key);
    if (turbine && status == SWAP_SAVE_CALL) transfer(&turbine->saved, infile, true, &message);
    *level = message.level;
    if (!turbine || message.level) return; /* the host ends a failed start with a last call */

    Actuators *a = &turbine->saved;
    if (!restoring && status != SWAP_SAVE_CALL) {
        infile = a->settings.infile;
        swap[SWAP_INFILE_LENGTH] = (float)strlen(infile) + 1;
    }
    if (!first) restore_demands(a, swap);
    if (status >= SWAP_FIRST_CALL) freeze_sensors(a, swap, first);
    turbine->controller(swap, level, infile, outname, text);
    swap[SWAP_INFILE_LENGTH] = own_length;
    if (status >= SWAP_FIRST_CALL) {
        actuate(a, swap, first);
    } else if (status == SWAP_LAST_CALL) {
        finish(turbine, key);
    } else {
        swap[SWAP_TORQUE_DEMAND] = (float)a->torque;
        for (int at = 0; at < PITCHES; at++) swap[DEMANDED[at]] = (float)a->drives[at].angle;
    }
}
