/* The controller as an FMI 2.0 co-simulation unit. `building/_fmu.py` describes it to hosts. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "controller.h"
#include "fmi.h"
#include "settings.h"

typedef struct {
    FmiCallbacks host;
    char name[256], infile[LONGEST_PATH], text[LONGEST_PATH + 1024];
    Message message;
    Controller *controller;
    Measurements inputs;
    bool initialised;
    int64_t calls;
} Unit;

static FmiStatus report(Unit *unit) {
    int level = unit->message.level;
    FmiStatus status = level < 0 ? FMI_ERROR : level ? FMI_WARNING : FMI_OK;
    unit->message.level = 0;
    if (!level || !unit->host.logger) return status;
    /* The text is a format, and # begins a variable's reference. Some hosts drop any arguments. */
    char escaped[2 * sizeof unit->text], *out = escaped;
    for (const char *at = unit->text; (*out++ = *at); at++)
        if (*at == '%' || *at == '#') *out++ = *at;
    const char *category = level < 0 ? "logStatusError" : "logStatusWarning";
    unit->host.logger(unit->host.environment, unit->name, status, category, escaped);
    return status;
}

#define REFUSE(unit, ...) (fail(&(unit)->message, __VA_ARGS__), report(unit))

/* From file:/folder, file:///folder or file://localhost/folder, with %-escapes. */
static void locate_infile(const char *uri, char *path) {
    if (!strncmp(uri, "file:", 5)) uri += 5;
    if (!strncmp(uri, "///", 3)) uri += 2;
    if (!strncmp(uri, "//localhost/", 12)) uri += 11;
    if (uri[0] == '/' && uri[1] && uri[2] == ':') uri++; /* a Windows drive */
    size_t size = 0;
    for (; *uri && size < LONGEST_PATH - 16; uri++) {
        bool escaped = *uri == '%' && strspn(uri + 1, "0123456789abcdefABCDEF") >= 2;
        path[size++] = escaped ? (char)strtol((char[]){uri[1], uri[2], 0}, NULL, 16) : *uri;
        if (escaped) uri += 2;
    }
    strcpy(path + size, "/DISCON.IN");
}

EXPORT FmiStatus fmi2Reset(Unit *unit) {
    Controller *fresh = controller_open(unit->infile, &unit->message);
    if (fresh && fresh->saved.settings.parameters.wrap_enabled) {
        controller_close(fresh, &unit->message);
        return REFUSE(unit, "wrap.enabled: an FMU cannot wrap a library.");
    }
    if (!fresh) return report(unit);
    if (unit->controller) controller_close(unit->controller, &unit->message);
    unit->controller = fresh;
    unit->inputs = (Measurements){.host_step = FMU_DEFAULT_STEP};
    unit->initialised = false;
    unit->calls = 0;
    return report(unit);
}

EXPORT Unit *fmi2Instantiate(const char *name, int kind, const char *guid, const char *resources,
                             const FmiCallbacks *host, int visible, int logging) {
    Unit *unit = calloc(1, sizeof *unit);
    if (!unit) return NULL;
    if (host) unit->host = *host;
    unit->message = (Message){unit->text, sizeof unit->text, 0};
    snprintf(unit->name, sizeof unit->name, "%s", name ? name : "rtctrl");
    locate_infile(resources ? resources : ".", unit->infile);
    if (kind != FMI_CO_SIMULATION) REFUSE(unit, "this unit is for co-simulation only.");
    else if (!guid || strcmp(guid, FMU_GUID))
        REFUSE(unit, "the model description is another unit's.");
    else fmi2Reset(unit);
    if (unit->controller) return unit;
    free(unit);
    return NULL;
}

EXPORT void fmi2FreeInstance(Unit *unit) {
    if (!unit) return;
    controller_close(unit->controller, &unit->message);
    report(unit);
    free(unit);
}

static bool start(Unit *unit) {
    unit->controller->saved.measurements = unit->inputs;
    return controller_start(unit->controller, NULL, &unit->message);
}

EXPORT FmiStatus fmi2SetupExperiment(Unit *unit, int has_tolerance, double tolerance, double time,
                                     int has_stop, double stop) {
    unit->inputs.host_time = time;
    return FMI_OK;
}

EXPORT FmiStatus fmi2ExitInitializationMode(Unit *unit) {
    unit->initialised = start(unit);
    return report(unit);
}

/* Many hosts set no inputs before the first step, so the controller starts again there. */
static bool call(Unit *unit) {
    if (!unit->calls++)
        return start(unit) && controller_attach(unit->controller, unit->name, &unit->message);
    unit->controller->saved.measurements = unit->inputs;
    return controller_step(unit->controller, NULL, &unit->message);
}

/* Makes every call of the controller's own fixed step that falls from `time` up to the end. */
EXPORT FmiStatus fmi2DoStep(Unit *unit, double time, double span, int final) {
    if (!unit->initialised) return REFUSE(unit, "a step needs an initialised unit.");
    double due = (time + span - unit->inputs.host_time) / unit->inputs.host_step - 1e-3;
    if (!(span > 0 && due < 1e15 && due > (double)unit->calls - 1.5))
        return REFUSE(unit, "cannot step from %g s by %g s: time only goes forward.", time, span);
    while ((double)unit->calls < due && unit->initialised) unit->initialised = call(unit);
    return report(unit);
}

static void *find_variable(Unit *unit, unsigned reference, FieldKind kind, const Field **field) {
    static const Field step = {.key = "step",
                               .offset = offsetof(Measurements, host_step),
                               .kind = REAL,
                               .low = -HUGE_VAL,
                               .high = HUGE_VAL};
    Saved *saved = &unit->controller->saved;
    void *record = &unit->inputs;
    *field = reference == FMU_STEP ? &step : NULL;
    if (reference - FMU_INPUTS < MEASUREMENT_COUNT)
        *field = &MEASUREMENT_FIELDS[reference - FMU_INPUTS];
    if (reference - FMU_OUTPUTS < DEMAND_COUNT)
        *field = &DEMAND_FIELDS[reference - FMU_OUTPUTS], record = &saved->demands;
    if (reference - FMU_SETTINGS < SETTING_COUNT)
        *field = &SETTING_FIELDS[reference - FMU_SETTINGS], record = &saved->settings;
    if (*field && (*field)->kind == kind) return field_place(*field, record);
    fail(&unit->message, "no variable of this type has the reference %u.", reference);
    return NULL;
}

static bool get(Unit *unit, unsigned reference, FieldKind kind, double *value) {
    const Field *field;
    void *place = find_variable(unit, reference, kind, &field);
    /* While the host initialises, outputs follow whatever it has set so far. */
    bool is_early = !unit->initialised && !unit->calls && reference - FMU_OUTPUTS < DEMAND_COUNT;
    if (!place || (is_early && !start(unit))) return false;
    *value = kind == REAL ? *(double *)place : (double)*(int64_t *)place;
    return true;
}

static bool set(Unit *unit, unsigned reference, FieldKind kind, double value) {
    const Field *field;
    void *place = find_variable(unit, reference, kind, &field);
    if (!place) return false;
    bool is_input = reference - FMU_INPUTS < MEASUREMENT_COUNT;
    if (!is_input && (unit->initialised || unit->calls || reference - FMU_OUTPUTS < DEMAND_COUNT))
        return fail(&unit->message, "%s: cannot be set now.", field->key);
    if (!is_input && !is_in_range(field, value))
        return fail(&unit->message, "%s: %g is out of range. Give %g to %g.", field->key, value,
                    field->low, field->high);
    if (kind == REAL) *(double *)place = value;
    else *(int64_t *)place = (int64_t)value;
    return true;
}

EXPORT FmiStatus fmi2GetReal(Unit *unit, const unsigned *references, size_t count, double *values) {
    for (size_t at = 0; at < count && get(unit, references[at], REAL, &values[at]);) at++;
    return report(unit);
}

EXPORT FmiStatus fmi2GetInteger(Unit *unit, const unsigned *references, size_t count, int *values) {
    double value;
    for (size_t at = 0; at < count && get(unit, references[at], WHOLE, &value); at++)
        values[at] = (int)value;
    return report(unit);
}

EXPORT FmiStatus fmi2SetReal(Unit *unit, const unsigned *references, size_t count,
                             const double *values) {
    for (size_t at = 0; at < count && set(unit, references[at], REAL, values[at]);) at++;
    return report(unit);
}

EXPORT FmiStatus fmi2SetInteger(Unit *unit, const unsigned *references, size_t count,
                                const int *values) {
    for (size_t at = 0; at < count && set(unit, references[at], WHOLE, values[at]);) at++;
    return report(unit);
}

/* The unit's state is what a checkpoint holds, and its serial form is a checkpoint. A negative
 * count of calls marks one from before the end of initialisation. */
EXPORT FmiStatus fmi2GetFMUstate(Unit *unit, Saved **state) {
    if (!unit->initialised && unit->calls)
        return REFUSE(unit, "a unit whose step has failed has no state to save.");
    if (!*state && !(*state = malloc(sizeof **state))) return REFUSE(unit, "out of memory.");
    **state = unit->controller->saved;
    (*state)->measurements = unit->inputs;
    (*state)->log_size = log_size(&unit->controller->log);
    (*state)->fmu_calls = unit->initialised ? unit->calls : -1;
    return FMI_OK;
}

EXPORT FmiStatus fmi2SetFMUstate(Unit *unit, const Saved *state) {
    if (!state) return REFUSE(unit, "fmi2SetFMUstate: there is no state.");
    if (unit->controller->link.mode)
        return REFUSE(unit, "a unit that has joined a farm cannot go back to a saved state.");
    Controller *resumed = controller_resume(state, &unit->message);
    if (!resumed) return report(unit);
    controller_close(unit->controller, &unit->message);
    unit->controller = resumed;
    unit->inputs = state->measurements;
    unit->calls = state->fmu_calls < 0 ? 0 : state->fmu_calls;
    unit->initialised = unit->calls ? controller_attach(resumed, unit->name, &unit->message)
                                    : state->fmu_calls == 0;
    return report(unit);
}

EXPORT FmiStatus fmi2FreeFMUstate(Unit *unit, Saved **state) {
    if (state) free(*state), *state = NULL;
    return FMI_OK;
}

EXPORT FmiStatus fmi2SerializedFMUstateSize(Unit *unit, const Saved *state, size_t *size) {
    *size = checkpoint_size();
    return FMI_OK;
}

EXPORT FmiStatus fmi2SerializeFMUstate(Unit *unit, const Saved *state, char *bytes, size_t size) {
    if (!state || size < checkpoint_size())
        return REFUSE(unit, "fmi2SerializeFMUstate: give a state and %lu bytes for it.",
                      (unsigned long)checkpoint_size());
    pack_checkpoint(state, bytes);
    return FMI_OK;
}

EXPORT FmiStatus fmi2DeSerializeFMUstate(Unit *unit, const char *bytes, size_t size,
                                         Saved **state) {
    Saved *saved = malloc(sizeof *saved);
    if (!saved) return REFUSE(unit, "out of memory.");
    if (unpack_checkpoint("the saved state", bytes, size, saved, &unit->message)) *state = saved;
    else free(saved);
    return report(unit);
}

EXPORT const char *fmi2GetTypesPlatform(void) { return "default"; }
EXPORT const char *fmi2GetVersion(void) { return "2.0"; }

/* The standard wants every function present. These never look beyond their first arguments. */
#define NOTHING_TO_DO(name)                                                                        \
    EXPORT FmiStatus name(Unit *unit) { return FMI_OK; }
#define NO_STATUS(name)                                                                            \
    EXPORT FmiStatus name(Unit *unit) { return FMI_DISCARD; }
#define UNSUPPORTED(name)                                                                          \
    EXPORT FmiStatus name(Unit *unit) { return REFUSE(unit, #name " is not supported."); }
#define NO_VARIABLES(name)                                                                         \
    EXPORT FmiStatus name(Unit *unit, const unsigned *references, size_t count) {                  \
        return count ? REFUSE(unit, #name ": there are no variables of this type.") : FMI_OK;      \
    }

NOTHING_TO_DO(fmi2SetDebugLogging)
NOTHING_TO_DO(fmi2EnterInitializationMode)
NOTHING_TO_DO(fmi2Terminate)
NO_VARIABLES(fmi2GetBoolean)
NO_VARIABLES(fmi2SetBoolean)
NO_VARIABLES(fmi2GetString)
NO_VARIABLES(fmi2SetString)
NO_STATUS(fmi2GetStatus)
NO_STATUS(fmi2GetRealStatus)
NO_STATUS(fmi2GetIntegerStatus)
NO_STATUS(fmi2GetBooleanStatus)
NO_STATUS(fmi2GetStringStatus)
UNSUPPORTED(fmi2CancelStep)
UNSUPPORTED(fmi2GetDirectionalDerivative)
UNSUPPORTED(fmi2SetRealInputDerivatives)
UNSUPPORTED(fmi2GetRealOutputDerivatives)
