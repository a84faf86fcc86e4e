/* ACTUATOR.IN, which `rtctrl/openfast/decks/_actuator.py` writes: controller, actuators, faults. */
#ifndef RTCTRL_ACTUATOR_H
#define RTCTRL_ACTUATOR_H

#include "message.h"

enum { ACTUATOR_PATH = 4096 };

typedef struct {
    char library[ACTUATOR_PATH], infile[ACTUATOR_PATH], procedure[ACTUATOR_PATH];
    double frequency, damping, lead, time_constant;
    double max_rate, lowest_pitch, highest_pitch, torque_time_constant, fine_pitch;
    double grid_off, grid_on, emergency, stuck[3], runaway[3], frozen[3]; /* when faults begin */
} ActuatorSettings;

bool read_actuator_settings(const char *path, ActuatorSettings *settings, Message *message);

#endif
