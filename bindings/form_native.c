#include "form.h"

void core_start(Parameters *, State *, Measurements *, Demands *);
void core_step(Parameters *, State *, Measurements *, Demands *);

const char FORM_DESCRIPTION[] = "rtctrl " RELEASE ", native";

bool form_open(Controller *controller, Message *message) {
    if (!*controller->saved.settings.shell.law_function) return true;
    return fail(message,
                "%s, line %d: law.function: this library holds no Python. Build it with "
                "--python.",
                controller->saved.infile, line_of(controller, "law.function"));
}

bool form_advance(Controller *controller, bool first, float *swap, Message *message) {
    Saved *saved = &controller->saved;
    (first ? core_start : core_step)(&saved->settings.parameters, &saved->state,
                                     &saved->measurements, &saved->demands);
    return true;
}

void form_close(Controller *controller) {}
