/* ACTUATOR.IN, which `rtctrl/openfast/decks/_actuator.py` writes: controller, actuators, faults and
 * sensor errors. */
#ifndef RTCTRL_ACTUATOR_H
#define RTCTRL_ACTUATOR_H

#include <stdint.h>

#include "message.h"

enum { ACTUATOR_PATH = 4096, MOST_SENSOR_ERRORS = 600 };

/* The fields of RecordError. */
typedef struct {
    double record, key, at, until, delay, gain, offset, noise, resolution, hold, is_lost;
} SensorError;

typedef struct {
    char library[ACTUATOR_PATH], infile[ACTUATOR_PATH], procedure[ACTUATOR_PATH];
    double frequency, damping, lead, time_constant;
    double max_rate, lowest_pitch, highest_pitch, torque_time_constant, fine_pitch;
    double grid_off, grid_on, emergency, stuck[3], freed[3], runaway[3]; /* times */
    double backlash, pitch_errors[3], torque_limit, least_speed, safety_speed;
    double sensor_count;
    SensorError sensors[MOST_SENSOR_ERRORS];
} ActuatorSettings;

typedef struct {
    int64_t first, length; /* its part of the array of past readings */
    double held, updates;
} Sensor;

typedef struct {
    double step;
    int64_t count, past_length;
    Sensor sensors[MOST_SENSOR_ERRORS];
} Sensing;

bool read_actuator_settings(const char *path, ActuatorSettings *settings, Message *message);
/* `sensing` is all zero before. It then says how long the array `past` must be. */
void start_sensors(Sensing *sensing, const ActuatorSettings *settings, double step);
/* Puts the errors on the measurements of the next step. */
void misread(Sensing *sensing, const ActuatorSettings *settings, double *past, float *swap);

#endif
