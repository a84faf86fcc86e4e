#include "log.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

#include "platform.h"

enum { COLUMNS = DEMAND_COUNT + MEASUREMENT_COUNT };

static const Field *column_field(int column) {
    return column < DEMAND_COUNT ? &DEMAND_FIELDS[column]
                                 : &MEASUREMENT_FIELDS[column - DEMAND_COUNT];
}

static void write_header(FILE *file) {
    fprintf(file, "\nController log, format %d, written by rtctrl " RELEASE "\n\n\n\n\nTime",
            LOG_VERSION);
    for (int column = 0; column < COLUMNS; column++)
        fprintf(file, "\t%s", column_field(column)->name);
    fputs("\n(s)", file);
    for (int column = 0; column < COLUMNS; column++) {
        fputs("\t(", file);
        /* Viewers split the header at any blank. */
        for (const char *at = column_field(column)->unit; *at; at++)
            fputc(*at == ' ' ? '-' : *at, file);
        fputc(')', file);
    }
    fputc('\n', file);
}

bool log_open(Log *log, const char *root, int64_t size, Message *message) {
    log->path = malloc(strlen(root) + sizeof LOG_SUFFIX);
    if (!log->path) return fail(message, "out of memory.");
    strcat(strcpy(log->path, root), LOG_SUFFIX);
    if (size > 0 && (log->file = fopen(log->path, "r+b"))) {
        if (cut_file(log->file, size)) return true;
        fclose(log->file);
    }
    log->file = fopen(log->path, "wb");
    if (!log->file)
        return fail(message,
                    "%s: cannot be written: %s. Set log.interval to 0 to run without a log.",
                    log->path, strerror(errno));
    write_header(log->file);
    return true;
}

static void give_up(Log *log, Message *message) {
    notify(message, "%s: the log is incomplete: %s.", log->path, strerror(errno));
}

void log_row(Log *log, double time, const Demands *demands, const Measurements *measurements,
             Message *message) {
    char row[32 * (COLUMNS + 1)];
    int size = snprintf(row, 32, "%.12g", time);
    for (int column = 0; column < COLUMNS; column++) {
        const void *record = column < DEMAND_COUNT ? (const void *)demands : measurements;
        size += snprintf(row + size, 32, "\t%.9g", field_value(column_field(column), record));
    }
    char point = *localeconv()->decimal_point;
    for (char *at = row; point != '.' && (at = strchr(at, point));) *at = '.';
    row[size++] = '\n';
    if (fwrite(row, 1, (size_t)size, log->file) == (size_t)size) return;
    give_up(log, message);
    fclose(log->file);
    log->file = NULL;
}

int64_t log_size(Log *log) {
    return log->file && fflush(log->file) == 0 ? file_position(log->file) : 0;
}

void log_close(Log *log, Message *message) {
    if (log->file && fclose(log->file) != 0) give_up(log, message);
    free(log->path);
}
