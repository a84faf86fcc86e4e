/* Reads DISCON.IN. `rtctrl/discon/_parameter_file.py` writes it, and states the version rule. */
#ifndef RTCTRL_PARAMETER_FILE_H
#define RTCTRL_PARAMETER_FILE_H

#include "message.h"
#include "records.h"

/* Where each of SETTING_FIELDS stood, for later messages; 0 if it took its default. */
typedef struct {
    int of[SETTING_COUNT];
} Lines;

bool read_parameter_file(const char *path, Settings *settings, Lines *lines, Message *message);
bool parse_parameters(const char *path, const unsigned char *bytes, size_t size, Settings *settings,
                      Lines *lines, Message *message);

#endif
