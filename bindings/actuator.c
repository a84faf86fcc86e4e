/* The turbine's actuators for OpenFAST, which has none: a DISCON library that calls the real
 * controller, and passes its demands through the pitch system and the generator, with any faults.
 * It belongs to the plant, and so it also gives the controller's sensors their errors.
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
enum { MEASUREMENTS = SWAP_SHAFT_TORQUE + 1 }; /* the records among which the sensors lie */
static const int DEMANDED[PITCHES] = {SWAP_PITCH_DEMAND, SWAP_PITCH_DEMAND_1, SWAP_PITCH_DEMAND_2,
                                      SWAP_PITCH_DEMAND_3};
static const int MEASURED[PITCHES] = {SWAP_BLADE_PITCH_1, SWAP_BLADE_PITCH_1, SWAP_BLADE_PITCH_2,
                                      SWAP_BLADE_PITCH_3};

typedef struct {
    double demand, filtered, angle, rate;
    double blade; /* the true pitch, beyond the backlash and the blade's error */
} Drive;

/* Holds no pointer, so that a checkpoint is a copy of it. */
typedef struct {
    ActuatorSettings settings;
    double step, transition[2][2], pitch_retained, torque_retained;
    Drive drives[PITCHES];
    double torque_demand, torque;
    bool is_tripped; /* the safety system has acted */
    Sensing sensing;
} Actuators;

typedef struct {
    Actuators saved;
    double *past; /* what the sensors have read; a checkpoint has it after `saved` */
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

/* False if the blade is sound. If all run away, the fault lies before the drives, where the safety
 * system cuts in. */
static bool move_faulty_blade(Actuators *a, int blade, const float *swap) {
    const ActuatorSettings *s = &a->settings;
    Drive *drive = &a->drives[blade + 1];
    double move = s->max_rate * a->step, last = fmax(fmax(s->runaway[0], s->runaway[1]), s->runaway[2]);
    if (!has_begun(s->stuck[blade], a, swap) || has_begun(s->freed[blade], a, swap)) {
        bool overridden = a->is_tripped && has_begun(last, a, swap);
        if (overridden || !has_begun(s->runaway[blade], a, swap)) return false;
        drive->angle = clamp(s->fine_pitch, drive->angle - move, drive->angle + move);
    }
    drive->filtered = drive->angle, drive->rate = 0;
    return true;
}

static double pitch_error(const Actuators *a, int at) {
    return a->settings.pitch_errors[at ? at - 1 : 0];
}

static void drive_generator(Actuators *a, float *swap, bool first, bool emergency) {
    const ActuatorSettings *s = &a->settings;
    a->torque_demand = swap[SWAP_TORQUE_DEMAND];
    double torque = clamp(a->torque_demand, -s->torque_limit, s->torque_limit);
    a->torque = first ? torque : torque + a->torque_retained * (a->torque - torque);
    bool off_grid = has_begun(s->grid_off, a, swap) && !has_begun(s->grid_on, a, swap);
    if (emergency || off_grid || swap[SWAP_ROTOR_SPEED] < s->least_speed) a->torque = 0;
    swap[SWAP_TORQUE_DEMAND] = (float)a->torque;
}

static void actuate(Actuators *a, float *swap, bool first) {
    const ActuatorSettings *s = &a->settings;
    if (swap[SWAP_ROTOR_SPEED] > s->safety_speed) a->is_tripped = true;
    bool emergency = a->is_tripped || has_begun(s->emergency, a, swap);
    drive_generator(a, swap, first, emergency);
    /* A fault makes the host read each blade's demand, which a controller may not have written. */
    bool collective = !swap[DEMANDED[1]] && !swap[DEMANDED[2]] && !swap[DEMANDED[3]];
    for (int at = 0; at < PITCHES; at++) {
        Drive *drive = &a->drives[at];
        drive->demand = swap[DEMANDED[at]];
        double demand = emergency ? s->highest_pitch : a->drives[collective ? 0 : at].demand;
        if (!first && (!at || !move_faulty_blade(a, at - 1, swap))) drive_pitch(a, drive, demand);
        double middle = drive->angle + pitch_error(a, at), play = s->backlash / 2;
        drive->blade = middle + clamp(drive->blade - middle, -play, play);
        swap[DEMANDED[at]] = (float)drive->blade;
    }
}

/* The host measures the blades, and the pitch sensors are on the drives. */
static void sense(Turbine *turbine, float *swap, bool first) {
    Actuators *a = &turbine->saved;
    for (int at = 0; at < PITCHES; at++) {
        Drive *drive = &a->drives[at];
        if (first) {
            drive->blade = swap[MEASURED[at]];
            drive->filtered = drive->angle = drive->blade - pitch_error(a, at);
        }
        double read = a->settings.backlash > 0 ? drive->angle : swap[MEASURED[at]] - pitch_error(a, at);
        if (at) swap[MEASURED[at]] = (float)read;
    }
    misread(&a->sensing, &a->settings, turbine->past, swap);
}

/* The safety system needs the truth, and a host need not write every record at every call. */
static void restore_measurements(const Actuators *a, const float *truth, float *swap) {
    for (int at = 1; at < PITCHES; at++) swap[MEASURED[at]] = truth[MEASURED[at]];
    for (int record = SWAP_TOWER_FORE_AFT; record <= SWAP_TOWER_SIDE; record++)
        swap[record] = truth[record];
    for (int at = 0; at < (int)a->settings.sensor_count; at++) {
        int record = (int)a->settings.sensors[at].record;
        swap[record] = truth[record];
    }
}

/* A controller may read its last demands back, or leave them standing. */
static void restore_demands(const Actuators *a, float *swap) {
    swap[SWAP_TORQUE_DEMAND] = (float)a->torque_demand;
    for (int at = 0; at < PITCHES; at++) swap[DEMANDED[at]] = (float)a->drives[at].demand;
}

static bool make_past(Turbine *turbine) {
    return (turbine->past = calloc((size_t)turbine->saved.sensing.past_length + 1, sizeof(double)));
}

static bool read_settings(Turbine *turbine, const char *path, Message *message) {
    Actuators *a = &turbine->saved;
    if (!read_actuator_settings(path, &a->settings, message)) return false;
    start_sensors(&a->sensing, &a->settings, a->step);
    return make_past(turbine) || fail(message, "there is no room for the sensors' delays.");
}

static bool copy(void *data, size_t size, FILE *file, bool saving) {
    return (saving ? fwrite(data, 1, size, file) : fread(data, 1, size, file)) == size;
}

/* Our part of the host's checkpoint lies beside the controller's. */
static bool transfer(Turbine *turbine, const char *checkpoint, bool saving, Message *message) {
    Actuators *a = &turbine->saved;
    char path[ACTUATOR_PATH + 16];
    snprintf(path, sizeof path, "%s.actuator", checkpoint);
    errno = 0;
    FILE *file = saving ? fopen(path, "wb") : open_to_read(path);
    bool good = file && copy(a, sizeof *a, file, saving) && (saving || make_past(turbine)) &&
                copy(turbine->past, (size_t)a->sensing.past_length * sizeof(double), file, saving);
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
    free(turbine->past);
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
    bool good = swap[SWAP_STATUS] == SWAP_RESTORE_CALL ? transfer(turbine, infile, false, message)
                                                       : read_settings(turbine, infile, message);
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
    if (turbine && status == SWAP_SAVE_CALL) transfer(turbine, infile, true, &message);
    *level = message.level;
    if (!turbine || message.level) return; /* the host ends a failed start with a last call */

    Actuators *a = &turbine->saved;
    if (!restoring && status != SWAP_SAVE_CALL) {
        infile = a->settings.infile;
        swap[SWAP_INFILE_LENGTH] = (float)strlen(infile) + 1;
    }
    if (!first) restore_demands(a, swap);
    float truth[MEASUREMENTS];
    memcpy(truth, swap, sizeof truth);
    if (status >= SWAP_FIRST_CALL) sense(turbine, swap, first);
    turbine->controller(swap, level, infile, outname, text);
    swap[SWAP_INFILE_LENGTH] = own_length;
    restore_measurements(a, truth, swap);
    if (status >= SWAP_FIRST_CALL) {
        actuate(a, swap, first);
    } else if (status == SWAP_LAST_CALL) {
        finish(turbine, key);
    } else {
        swap[SWAP_TORQUE_DEMAND] = (float)a->torque;
        for (int at = 0; at < PITCHES; at++) swap[DEMANDED[at]] = (float)a->drives[at].blade;
    }
}
