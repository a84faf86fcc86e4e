#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "actuator.h"
#include "platform.h"
#include "text.h"

enum { MOST_BYTES = 1 << 16 };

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

static bool parse(char *cursor, const char *path, ActuatorSettings *s, Message *message) {
    double *numbers[] = {
        &s->frequency,  &s->damping,      &s->lead,          &s->time_constant,
        &s->max_rate,   &s->lowest_pitch, &s->highest_pitch, &s->torque_time_constant,
        &s->fine_pitch, &s->grid_off,     &s->grid_on,       &s->emergency,
        &s->stuck[0],   &s->stuck[1],     &s->stuck[2],      &s->runaway[0],
        &s->runaway[1], &s->runaway[2],   &s->frozen[0],     &s->frozen[1],
        &s->frozen[2]};
    next_value(&cursor); /* the title */
    resolve(s->library, next_value(&cursor), path);
    resolve(s->infile, next_value(&cursor), path);
    snprintf(s->procedure, sizeof s->procedure, "%s", next_value(&cursor));
    for (size_t at = 0; at < COUNT(numbers); at++) {
        const char *word = next_value(&cursor);
        if (!parse_number(word, numbers[at]))
            return fail(message, "%s, line %d: '%s' is not a number.", path, (int)at + 5, word);
        if (*numbers[at] < 0 && numbers[at] != &s->lowest_pitch && numbers[at] != &s->fine_pitch)
            return fail(message, "%s, line %d: give a number from 0 up.", path, (int)at + 5);
    }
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
