/* One turbine's controller: the core with its settings, log and farm link. `discon.c` and `fmu.c`
 * put their hosts' interfaces on it. */
#ifndef RTCTRL_CONTROLLER_H
#define RTCTRL_CONTROLLER_H

#include "checkpoint.h"
#include "link.h"
#include "log.h"
#include "notices.h"
#include "parameter_file.h"
#include "platform.h"
#include "wrap.h"

typedef struct {
    Saved saved;
    Log log;
    Link link;
    Lines lines;
    HostClock clock;
    Inner inner; /* `discon.c` loads and calls it */
    int rotor; /* from 1, among the controllers with one root name */
} Controller;

/* A new controller from DISCON.IN, or NULL. */
Controller *controller_open(const char *infile, Message *message);
/* A new controller from a checkpoint, or NULL. It needs no `controller_start`. */
Controller *controller_restore(const char *path, int rotor, Message *message);
/* The same from memory. */
Controller *controller_resume(const Saved *saved, Message *message);
/* Checks the settings against the host's step, and makes the first demands. */
bool controller_start(Controller *controller, float *swap, Message *message);
/* Opens the log and the link, if the settings ask for them. `root` is the host's output name. */
bool controller_attach(Controller *controller, const char *root, Message *message);
/* From `saved.measurements` to `saved.demands`. */
bool controller_step(Controller *controller, float *swap, Message *message);
bool controller_save(Controller *controller, const char *path, Message *message);
void controller_close(Controller *controller, Message *message);

/* The line of DISCON.IN on which a key stood, or 0. */
int line_of(const Controller *controller, const char *key);

#endif
