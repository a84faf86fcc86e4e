/* What the shell needs from the Python source. `form_native.c` and the object file made by numba
 * provide it in the native form, `form_python.c` and cffi in the embedded one. */
#ifndef RTCTRL_FORM_H
#define RTCTRL_FORM_H

#include "controller.h"

extern const char FORM_DESCRIPTION[];

/* Called once the settings are known, and before any function below. */
bool form_open(Controller *controller, Message *message);
/* Starts or steps the core. `swap` is for a user's law alone. */
bool form_advance(Controller *controller, bool first, float *swap, Message *message);
void form_close(Controller *controller);

int64_t core_problem(Parameters *parameters, double step);
void core_read(float *swap, Measurements *measurements);
void core_write(Demands *demands, float *swap);

#endif
