/* Times a DISCON library on a recorded trace, for `library_call.py`. */
#include <time.h>

#include "platform.h"

typedef void Discon(float *, int *, char *, char *, char *);

static double nanoseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

/* Shows what the loop and its clock cost by themselves. */
EXPORT void idle(float *swap, int *fail, char *infile, char *outname, char *message) {}

/* The CPU time of all calls, in ns. With `each`, every call is also timed on the wall clock. */
EXPORT double time_calls(Discon *discon, float *swap, int *fail, char *infile, char *outname,
                         char *message, const int *indices, int columns, const float *rows,
                         int calls, double *each) {
    double begin = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    for (int call = 0; call < calls && *fail >= 0; call++) {
        for (int column = 0; column < columns; column++) swap[indices[column]] = *rows++;
        double before = each ? nanoseconds(CLOCK_MONOTONIC) : 0;
        discon(swap, fail, infile, outname, message);
        if (each) each[call] = nanoseconds(CLOCK_MONOTONIC) - before;
    }
    return nanoseconds(CLOCK_THREAD_CPUTIME_ID) - begin;
}
