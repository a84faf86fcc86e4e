/* What differs between Linux and Windows, apart from sockets. */
#ifndef RTCTRL_PLATFORM_H
#define RTCTRL_PLATFORM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Seconds on a clock that never steps. */
double clock_seconds(void);
void sleep_seconds(double seconds);
/* On Windows, a path may be in the system's code page or in UTF-8. */
FILE *open_to_read(const char *path);
/* Renames in one step, over an existing file. */
bool replace_file(const char *from, const char *to);
/* Flushes a file through to the disk. */
bool sync_file(FILE *file);
/* Cuts a file to `size` bytes and moves there; false if it is shorter than that. */
bool cut_file(FILE *file, int64_t size);
int64_t file_position(FILE *file);

#endif
