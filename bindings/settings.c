#include "settings.h"

#include <math.h>
#include <string.h>

#include "form.h"
#include "text.h"

const Field *find_setting(const char *key) {
    for (int index = 0; index < SETTING_COUNT; index++)
        if (same_word(key, SETTING_FIELDS[index].key)) return &SETTING_FIELDS[index];
    return NULL;
}

const char *nearest_key(const char *key) {
    const char *nearest = NULL;
    int least = 2 + (int)strlen(key) / 4;
    for (int index = 0; index < SETTING_COUNT; index++) {
        int distance = edit_distance(key, SETTING_FIELDS[index].key);
        if (distance < least) least = distance, nearest = SETTING_FIELDS[index].key;
    }
    return nearest;
}

bool is_in_range(const Field *field, double value) {
    return isfinite(value) && value >= field->low && value <= field->high;
}

int list_length(const Field *field, const Settings *settings) {
    int length = field->factor;
    for (int index = 0; index < field->counter_count; index++)
        length *= (int)*(const int64_t *)((const char *)settings + field->counters[index]);
    return length;
}

bool settings_are_in_range(const Settings *settings) {
    const Field *end = SETTING_FIELDS + SETTING_COUNT;
    for (const Field *field = SETTING_FIELDS; field < end; field++) {
        if (field->kind == TEXT &&
            !memchr(field_place(field, settings), 0, (size_t)field->capacity))
            return false;
        if (field->kind <= WHOLE && !is_in_range(field, field_value(field, settings))) return false;
    }
    for (const Field *field = SETTING_FIELDS; field < end; field++) {
        const double *values = field_place(field, settings);
        for (int at = field->kind == LIST ? list_length(field, settings) : 0; at--;)
            if (!is_in_range(field, values[at])) return false;
    }
    return true;
}

const Problem *settings_problem(const Settings *settings, double step) {
    static const Problem no_period = {"link.period", "must be above 0 unless link.mode is off"};
    static const Problem backwards = {"operator.stop_times", "each stop must end after it begins"};
    static const Problem unpaired = {"wrap.enabled", "must be 1 with a wrap.library, and else 0"};
    static const Problem unreached = {"wrap.library", "takes no law.function and no planned stops"};
    const ShellSettings *shell = &settings->shell;
    if (!*shell->wrap_library != !settings->parameters.wrap_enabled) return &unpaired;
    if (*shell->wrap_library && (*shell->law_function || shell->operator_stops)) return &unreached;
    if (strcmp(shell->link_mode, "off") && settings->parameters.link_period == 0) return &no_period;
    for (int stop = 0; stop < shell->operator_stops; stop++)
        if (shell->operator_stop_times[2 * stop] >= shell->operator_stop_times[2 * stop + 1])
            return &backwards;
    int64_t problem = core_problem((Parameters *)&settings->parameters, step);
    return problem ? &PROBLEMS[problem] : NULL;
}
