/* The binary interface of FMI 2.0 for co-simulation, as far as the controller uses it. */
#ifndef RTCTRL_FMI_H
#define RTCTRL_FMI_H

#include <stddef.h>

typedef enum { FMI_OK = 0, FMI_WARNING = 1, FMI_DISCARD = 2, FMI_ERROR = 3 } FmiStatus;
enum { FMI_CO_SIMULATION = 1 };

typedef void FmiLogger(void *environment, const char *instance, FmiStatus status,
                       const char *category, const char *format, ...);

typedef struct {
    FmiLogger *logger;
    void *allocate, *release, *step_finished;
    void *environment;
} FmiCallbacks;

#endif
