#include "controller.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "form.h"
#include "settings.h"

int line_of(const Controller *controller, const char *key) {
    const Field *field = find_setting(key);
    return field ? controller->lines.of[field - SETTING_FIELDS] : 0;
}

static Controller *new_controller(Message *message) {
    Controller *controller = calloc(1, sizeof *controller);
    if (!controller) fail(message, "out of memory.");
    return controller;
}

static Controller *open_form(Controller *controller, bool is_loaded, Message *message) {
    if (is_loaded && form_open(controller, message)) return controller;
    free(controller);
    return NULL;
}

static bool check_rules(Controller *controller, double step, Message *message) {
    const Problem *problem = settings_problem(&controller->saved.settings, step);
    if (!problem) return true;
    int line = line_of(controller, problem->key);
    if (!line)
        return fail(message, "%s: %s (the step is %g s).", problem->key, problem->text, step);
    return fail(message, "%s, line %d: %s: %s (the step is %g s).", controller->saved.infile, line,
                problem->key, problem->text, step);
}

Controller *controller_open(const char *infile, Message *message) {
    Controller *controller = new_controller(message);
    if (!controller) return NULL;
    Saved *saved = &controller->saved;
    snprintf(saved->infile, sizeof saved->infile, "%s", infile);
    bool is_loaded = read_parameter_file(infile, &saved->settings, &controller->lines, message);
    return open_form(controller, is_loaded, message);
}

/* OpenFAST gives all rotors of a turbine the same file names. */
static const char *for_rotor(char own[LONGEST_PATH], const char *name, int rotor) {
    if (rotor < 2) return name;
    snprintf(own, LONGEST_PATH, "%s.R%d", name, rotor);
    return own;
}

static Controller *open_resumed(Controller *controller, bool is_loaded, Message *message) {
    controller = open_form(controller, is_loaded, message);
    if (!controller || check_rules(controller, controller->saved.state.clock_step, message))
        return controller;
    controller_close(controller, message);
    return NULL;
}

Controller *controller_restore(const char *path, int rotor, Message *message) {
    Controller *controller = new_controller(message);
    if (!controller) return NULL;
    /* With no file of its own this is no second rotor: the host has abandoned an earlier run. */
    char own[LONGEST_PATH];
    FILE *file = open_to_read(for_rotor(own, path, rotor));
    if (file) fclose(file), path = for_rotor(own, path, rotor);
    return open_resumed(controller, read_checkpoint(path, &controller->saved, message), message);
}

Controller *controller_resume(const Saved *saved, Message *message) {
    Controller *controller = new_controller(message);
    if (!controller) return NULL;
    controller->saved = *saved;
    /* An FMU that has not started has no step yet, and its rules are checked when it starts. */
    if (saved->fmu_calls < 0) return open_form(controller, true, message);
    return open_resumed(controller, true, message);
}

static double time_of_call(const State *state, int64_t calls) {
    return state->clock_start + (double)calls * state->clock_step;
}

static void apply_planned_stops(Saved *saved, double time) {
    const ShellSettings *shell = &saved->settings.shell;
    for (int stop = 0; stop < shell->operator_stops; stop++) {
        const double *span = &shell->operator_stop_times[2 * stop];
        if (span[0] <= time && time < span[1]) saved->measurements.operator_stop = 1;
    }
}

bool controller_start(Controller *controller, float *swap, Message *message) {
    Saved *saved = &controller->saved;
    apply_planned_stops(saved, saved->measurements.host_time);
    if (!check_rules(controller, saved->measurements.host_step, message) ||
        !form_advance(controller, true, swap, message))
        return false;
    announce_changes(&(Announced){0}, &saved->demands, saved->state.clock_start, message);
    return true;
}

/* FAST.Farm's root names end in .T1, .T2 and so on. */
static int64_t turbine_in_name(const char *root) {
    const char *dot = strrchr(root, '.');
    if (!dot || dot[1] != 'T' || dot[2 + strspn(dot + 2, "0123456789")] || strlen(dot) > 8)
        return 0;
    return atoi(dot + 2);
}

static bool attach_link(Controller *controller, const char *root, Message *message) {
    Saved *saved = &controller->saved;
    int64_t turbine = saved->settings.shell.link_turbine;
    if (!turbine) turbine = turbine_in_name(root);
    if (!turbine)
        return fail(message,
                    "%s, line %d: link.turbine: give the turbine's number, because the "
                    "host's root name '%s' does not end in one, as NAME.T3 does.",
                    saved->infile, line_of(controller, "link.turbine"), root);
    return link_open(&controller->link, &saved->settings, &saved->progress, turbine, message);
}

static bool attach_log(Controller *controller, const char *root, Message *message) {
    Saved *saved = &controller->saved;
    Log *log = &controller->log;
    double calls = saved->settings.shell.log_interval / saved->state.clock_step;
    log->calls_per_row = (int64_t)fmax(calls + 0.5, 1);
    char own[LONGEST_PATH];
    if (!log_open(log, for_rotor(own, root, controller->rotor), saved->log_size, message))
        return false;
    if (!saved->log_size && !saved->state.clock_calls)
        log_row(log, saved->state.clock_start, &saved->demands, &saved->measurements, message);
    return true;
}

bool controller_attach(Controller *controller, const char *root, Message *message) {
    const ShellSettings *shell = &controller->saved.settings.shell;
    return (!strcmp(shell->link_mode, "off") || attach_link(controller, root, message)) &&
           (shell->log_interval == 0 || attach_log(controller, root, message));
}

bool controller_step(Controller *controller, float *swap, Message *message) {
    Saved *saved = &controller->saved;
    Link *link = &controller->link;
    int64_t calls = saved->state.clock_calls + 1;
    double time = time_of_call(&saved->state, calls);
    apply_planned_stops(saved, time);
    if (link->mode && !link_receive(link, &saved->measurements, message)) return false;
    Announced before = announced(&saved->demands);
    if (!form_advance(controller, false, swap, message)) return false;
    announce_changes(&before, &saved->demands, time, message);
    if (link->mode && saved->demands.report_due) link_report(link, &saved->demands, time, message);
    if (controller->log.file && calls % controller->log.calls_per_row == 0)
        log_row(&controller->log, time, &saved->demands, &saved->measurements, message);
    return true;
}

bool controller_save(Controller *controller, const char *path, Message *message) {
    controller->saved.log_size = log_size(&controller->log);
    char own[LONGEST_PATH];
    return write_checkpoint(for_rotor(own, path, controller->rotor), &controller->saved, message);
}

void controller_close(Controller *controller, Message *message) {
    link_close(&controller->link);
    log_close(&controller->log, message);
    form_close(controller);
    free(controller);
}
