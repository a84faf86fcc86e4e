/* The optional log of the controller's signals: text, laid out like OpenFAST's own `.out`. */
#ifndef RTCTRL_LOG_H
#define RTCTRL_LOG_H

#include <stdio.h>

#include "message.h"
#include "records.h"

typedef struct {
    FILE *file; /* NULL without a log */
    char *path;
    int64_t calls_per_row;
} Log;

/* Goes on from byte `size` of an earlier log, as a restart does, or else begins a new one. */
bool log_open(Log *log, const char *root, int64_t size, Message *message);
/* A full disk ends the log with a notice; the turbine runs on. */
void log_row(Log *log, double time, const Demands *, const Measurements *, Message *message);
/* Flushes, and returns the size. */
int64_t log_size(Log *log);
void log_close(Log *log, Message *message);

#endif
