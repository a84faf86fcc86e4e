#include "form.h"

typedef void Entry(Parameters *, State *, Measurements *, Demands *);
Entry core_start, core_step;

/* Chosen once, as the library is loaded. */
static Entry *step = core_step;

#ifdef __x86_64__
#include <cpuid.h>

/* The same arithmetic to the last bit, in fewer instructions. */
Entry core_step_avx;

__attribute__((constructor)) static void choose_step(void) {
    enum { NEEDED = bit_AVX | bit_OSXSAVE, SSE_AND_AVX_REGISTERS = 6 };
    unsigned a, b, features, d, saved;
    if (!__get_cpuid(1, &a, &b, &features, &d) || (features & NEEDED) != NEEDED) return;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if ((saved & SSE_AND_AVX_REGISTERS) == SSE_AND_AVX_REGISTERS) step = core_step_avx;
}
#endif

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
    Parameters *parameters = &saved->settings.parameters;
    (first ? core_start : step)(parameters, &saved->state, &saved->measurements, &saved->demands);
    return true;
}

void form_close(Controller *controller) {}
