/* The declarations of the records' fields. `records.h` and `records.c` are generated from them. */
#ifndef RTCTRL_FIELDS_H
#define RTCTRL_FIELDS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef enum { REAL, WHOLE, LIST, TEXT, BYTES } FieldKind;

typedef struct {
    const char *name, *key, *unit;
    FieldKind kind;
    size_t offset;
    int capacity; /* numbers of a list, otherwise bytes */
    double low, high;
    int since;                /* the version of DISCON.IN that brought the key */
    double initial;           /* for files and checkpoints that lack it */
    const char *initial_text; /* likewise */
    const char *choices[4];
    /* A list's length is `factor` times the whole numbers at the `counters` offsets. */
    const char *shape;
    int factor, counter_count;
    size_t counters[3];
} Field;

typedef struct {
    const char *key, *text;
} Problem;

static inline void *field_place(const Field *field, const void *record) {
    return (char *)record + field->offset;
}

/* The value of a REAL or WHOLE field. */
static inline double field_value(const Field *field, const void *record) {
    const void *place = field_place(field, record);
    return field->kind == WHOLE ? (double)*(const int64_t *)place : *(const double *)place;
}

/* For a record that is zero so far, which is how a list starts. */
static inline void take_default(const Field *field, void *record) {
    void *place = field_place(field, record);
    if (field->kind == TEXT && field->initial_text) strcpy(place, field->initial_text);
    if (field->kind == WHOLE) *(int64_t *)place = (int64_t)field->initial;
    if (field->kind == REAL) *(double *)place = field->initial;
}

#endif
