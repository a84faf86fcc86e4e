#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "actuator.h"
#include "platform.h"
#include "swap.h"
#include "text.h"

enum { MOST_BYTES = 1 << 18, LONGEST_DELAY = 10 /* s */ };

/* As in OpenFAST's own files, each line begins with its value, and the order is fixed. */
static char *next_value(char **cursor) {
    char *value = *cursor + strspn(*cursor, " \t\n");
    bool quoted = *value == '"';
    value += quoted;
    char *end = value + strcspn(value, quoted ? "\"\n" : " \t\n");
    *cursor = end + strcspn(end, "\n");
    if (**cursor) ++*cursor;
    *end = 0;
    return value;
}

/* A relative name starts from the folder of the file that holds it. */
static void resolve(char place[ACTUATOR_PATH], const char *name, const char *holder) {
    size_t folder = strlen(holder);
    while (folder && !strchr("/\\", holder[folder - 1])) folder--;
    if (!*name || strchr("/\\", *name) || name[1] == ':') snprintf(place, ACTUATOR_PATH, "%s", name);
    else snprintf(place, ACTUATOR_PATH, "%.*s%s%s", (int)folder, holder, folder ? "" : "./", name);
}

/* A row of the table of sensor errors, which holds numbers alone. */
static bool parse_sensor(char **cursor, SensorError *e) {
    double *numbers[] = {&e->record, &e->key,   &e->at,         &e->until, &e->delay,  &e->gain,
                         &e->offset, &e->noise, &e->resolution, &e->hold,  &e->is_lost};
    for (size_t at = 0; at < COUNT(numbers); at++) {
        char *word = *cursor + strspn(*cursor, " \t");
        *cursor = word + strcspn(word, " \t\n");
        char after = **cursor;
        **cursor = 0;
        if (!parse_number(word, numbers[at])) return false;
        **cursor = after;
        if (*numbers[at] < 0 && numbers[at] != &e->gain && numbers[at] != &e->offset) return false;
    }
    *cursor += strcspn(*cursor, "\n");
    if (**cursor) ++*cursor;
    return e->record <= SWAP_SHAFT_TORQUE && e->key < 0x1p53 && e->delay <= LONGEST_DELAY;
}

static bool parse(char *cursor, const char *path, ActuatorSettings *s, Message *message) {
    struct {
        double *values;
        int count;
        bool is_signed;
    } rows[] = {
        {&s->frequency, 1, false},     {&s->damping, 1, false},
        {&s->lead, 1, false},          {&s->time_constant, 1, false},
        {&s->max_rate, 1, false},      {&s->lowest_pitch, 1, true},
        {&s->highest_pitch, 1, false}, {&s->torque_time_constant, 1, false},
        {&s->fine_pitch, 1, true},     {&s->grid_off, 1, false},
        {&s->grid_on, 1, false},       {&s->emergency, 1, false},
        {s->stuck, 3, false},          {s->freed, 3, false},
        {s->runaway, 3, false},        {&s->backlash, 1, false},
        {s->pitch_errors, 3, true},    {&s->torque_limit, 1, false},
        {&s->least_speed, 1, true},    {&s->safety_speed, 1, false},
        {&s->sensor_count, 1, false}};
    next_value(&cursor); /* the title */
    resolve(s->library, next_value(&cursor), path);
    resolve(s->infile, next_value(&cursor), path);
    snprintf(s->procedure, sizeof s->procedure, "%s", next_value(&cursor));
    int line = 5;
    for (size_t row = 0; row < COUNT(rows); row++)
        for (int at = 0; at < rows[row].count; at++, line++) {
            const char *word = next_value(&cursor);
            if (!parse_number(word, &rows[row].values[at]))
                return fail(message, "%s, line %d: '%s' is not a number.", path, line, word);
            if (rows[row].values[at] < 0 && !rows[row].is_signed)
                return fail(message, "%s, line %d: give a number from 0 up.", path, line);
        }
    if (s->sensor_count > MOST_SENSOR_ERRORS)
        return fail(message, "%s, line %d: give at most %d.", path, line - 1, MOST_SENSOR_ERRORS);
    next_value(&cursor); /* the table's heading */
    for (int at = 0; at < (int)s->sensor_count; at++)
        if (!parse_sensor(&cursor, &s->sensors[at]))
            return fail(message, "%s, line %d: is no sensor error. Give a number for each column.",
                        path, line + 1 + at);
    return true;
}

bool read_actuator_settings(const char *path, ActuatorSettings *settings, Message *message) {
    size_t size;
    unsigned char *bytes = read_file(path, MOST_BYTES, &size);
    if (!bytes) return fail(message, "%s: cannot be read: %s.", path, strerror(errno));
    char *text = decode_text(bytes, size);
    bool good = text ? parse(text, path, settings, message)
                     : fail(message, "%s: is not a text file.", path);
    free(bytes);
    free(text);
    return good;
}
