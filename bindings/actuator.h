/* ACTUATOR.IN, which `rtctrl/openfast/_actuator.py` writes: the controller, and the actuators. */
#ifndef RTCTRL_ACTUATOR_H
#define RTCTRL_ACTUATOR_H

#include "message.h"

enum { ACTUATOR_PATH = 4096 };

typedef struct {
    char library[ACTUATOR_PATH], infile[ACTUATOR_PATH], procedure[ACTUATOR_PATH];
    double frequency, damping, lead, time_constant;
    double max_rate, lowest_pitch, highest_pitch, torque_time_constant;
} ActuatorSettings;

bool read_actuator_settings(const char *path, ActuatorSettings *settings, Message *message);

#endif
