/* Sensor errors, between the host's true measurements and the controller.
 * `rtctrl/sim/_sensors.py` is the same model; a test holds the two equal. */
#include <math.h>
#include <stdint.h>

#include "actuator.h"
#include "swap.h"

static const double TURN = 6.283185307179586;
static const double SLACK = 1e-6; /* of a step, so that rounding does not move a whole number */

/* Six digits undo the host's rounding to float32, which would add up over the steps. */
static double decimal(double step) {
    if (!(step > 1e-9 && step < 1e5)) return 1;
    double scale = 1;
    while (step * scale < 1e5) scale *= 10;
    return floor(step * scale + 0.5) / scale;
}

void start_sensors(Sensing *sensing, const ActuatorSettings *settings, double step) {
    sensing->step = decimal(step);
    for (int at = 0; at < (int)settings->sensor_count; at++) {
        sensing->sensors[at].first = sensing->past_length;
        sensing->sensors[at].length = (int64_t)ceil(settings->sensors[at].delay / sensing->step) + 1;
        sensing->past_length += sensing->sensors[at].length;
    }
}

/* SplitMix64, then Box and Muller's transform of the two halves of its word. */
static double normal(uint64_t key, uint64_t number) {
    uint64_t word = key + 0x9E3779B97F4A7C15u * number;
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9u;
    word = (word ^ word >> 27) * 0x94D049BB133111EBu;
    word ^= word >> 31;
    double size = ((double)(word >> 32) + 0.5) / 0x1p32, angle = (uint32_t)word / 0x1p32;
    return sqrt(-2 * log(size)) * cos(TURN * angle);
}

static double wrap(double angle) { return angle - TURN * floor(angle / TURN + 0.5); }

static double earlier(const Sensor *sensor, const double *past, int64_t count) {
    return past[sensor->first + (count > 0 ? count : 0) % sensor->length];
}

static double delayed(const SensorError *e, const Sensor *sensor, const Sensing *sensing,
                      const double *past) {
    double late = e->delay / sensing->step;
    int64_t whole = (int64_t)(late + SLACK);
    double newer = earlier(sensor, past, sensing->count - whole), part = late - (double)whole;
    if (part < SLACK) return newer;
    double change = earlier(sensor, past, sensing->count - whole - 1) - newer;
    bool is_angle = e->record == SWAP_AZIMUTH || e->record == SWAP_YAW_ERROR;
    return newer + part * (is_angle ? wrap(change) : change);
}

static double reading(const SensorError *e, Sensor *sensor, const Sensing *sensing, double *past,
                      double value) {
    past[sensor->first + sensing->count % sensor->length] = value;
    double count = (double)sensing->count, time = (count + SLACK) * sensing->step;
    if (time < e->at || time >= e->until) return value;
    double updates = 1 + (e->hold > sensing->step ? floor((time - e->at) / e->hold) : count);
    if (updates != sensor->updates) {
        sensor->updates = updates;
        value = e->gain * delayed(e, sensor, sensing, past) + e->offset;
        if (e->noise > 0) value += e->noise * normal((uint64_t)e->key, (uint64_t)updates);
        if (e->resolution > 0) value = e->resolution * floor(value / e->resolution + 0.5);
        if (e->record == SWAP_AZIMUTH) value -= TURN * floor(value / TURN);
        sensor->held = e->record == SWAP_YAW_ERROR ? wrap(value) : value;
    }
    return e->is_lost ? NAN : sensor->held;
}

static void turn_accelerations(float *swap, double angle) {
    if (angle == 0) return;
    double along = swap[SWAP_TOWER_FORE_AFT], left = swap[SWAP_TOWER_SIDE];
    swap[SWAP_TOWER_FORE_AFT] = (float)(along * cos(angle) - left * sin(angle));
    swap[SWAP_TOWER_SIDE] = (float)(along * sin(angle) + left * cos(angle));
}

void misread(Sensing *sensing, const ActuatorSettings *settings, double *past, float *swap) {
    if (settings->sensor_count == 0) return;
    double heading = swap[SWAP_HEADING];
    /* The accelerometers turn with the nacelle, but the axes of their records do not. */
    turn_accelerations(swap, -heading);
    for (int at = 0; at < (int)settings->sensor_count; at++) {
        const SensorError *error = &settings->sensors[at];
        float *value = &swap[(int)error->record];
        *value = (float)reading(error, &sensing->sensors[at], sensing, past, *value);
    }
    turn_accelerations(swap, heading);
    sensing->count++;
}
