/* The rules that settings obey, whether they come from DISCON.IN or from a checkpoint. */
#ifndef RTCTRL_SETTINGS_H
#define RTCTRL_SETTINGS_H

#include <stdbool.h>

#include "records.h"

/* The field with this key, in any letter case, or NULL. */
const Field *find_setting(const char *key);
/* The key that a misspelt one probably means, or NULL. */
const char *nearest_key(const char *key);
bool is_in_range(const Field *field, double value);
/* How many numbers a list must hold. Its counters must be in range. */
int list_length(const Field *field, const Settings *settings);
/* Whether every field is within its bounds. */
bool settings_are_in_range(const Settings *settings);
/* The first rule between fields that is broken, or NULL. */
const Problem *settings_problem(const Settings *settings, double step);

#endif
