/* Starts the interpreter that the library was built with, and calls `rtctrl/discon/_embedded.py`.
 *
 * Left to itself, cffi starts Python without its virtual environment, ends the process if that
 * goes wrong, and otherwise returns zeros. So each step of the start is made and checked here.
 */
#include <Python.h>
#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

#include "form.h"
#include "interpreter.h" /* generated: PYTHON_EXECUTABLE, PYTHON_FOLDERS */

/* Each returns 1 for success. cffi turns a failure to reach Python into 0. */
int python_open(void *key, Parameters *, char *law, char *infile, char *text, size_t capacity);
int python_advance(void *key, int first, State *, Measurements *, Demands *, LawState *,
                   float *swap, char *text, size_t capacity);
int python_close(void *key);

const char FORM_DESCRIPTION[] = "rtctrl " RELEASE ", interpreted by " PYTHON_EXECUTABLE;

enum { LONGEST_CAUSE = 2048 };
static char start_failure[LONGEST_CAUSE];

static void note_failure(const char *cause) {
    snprintf(start_failure, sizeof start_failure, "%s", cause ? cause : "unknown cause");
}

static bool start_interpreter(void) {
    if (access(PYTHON_EXECUTABLE, X_OK) != 0) return note_failure("it no longer exists"), false;
    /* The host loads us with local symbols, but extension modules must see libpython's. */
    Dl_info found;
    if (dladdr((void *)Py_IsInitialized, &found))
        dlopen(found.dli_fname, RTLD_NOW | RTLD_GLOBAL | RTLD_NOLOAD | RTLD_NODELETE);
    PyPreConfig early;
    PyPreConfig_InitPythonConfig(&early);
    early.configure_locale = 0; /* the locale is the host's */
    early.utf8_mode = 1;
    PyConfig config;
    PyConfig_InitPythonConfig(&config);
    config.install_signal_handlers = config.configure_c_stdio = 0;
    config.buffered_stdio = 0; /* the interpreter is never shut down, so nothing would flush */
    PyStatus status = Py_PreInitialize(&early);
    if (!PyStatus_Exception(status))
        status = PyConfig_SetBytesString(&config, &config.program_name, PYTHON_EXECUTABLE);
    if (!PyStatus_Exception(status)) status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status)) return note_failure(status.err_msg), false;
    PyEval_SaveThread();
    return true;
}

static void note_exception(void) {
    PyObject *kind, *error, *trace;
    PyErr_Fetch(&kind, &error, &trace);
    PyErr_NormalizeException(&kind, &error, &trace);
    PyObject *text = PyObject_Repr(error);
    note_failure(text ? PyUnicode_AsUTF8(text) : NULL);
    Py_XDECREF(text), Py_XDECREF(kind), Py_XDECREF(error), Py_XDECREF(trace);
    PyErr_Clear();
}

static void import_modules(void) {
    static const char *const folders[] = {PYTHON_FOLDERS};
    static const char *const names[] = {"_cffi_backend", "rtctrl.discon._embedded"};
    PyGILState_STATE lock = PyGILState_Ensure();
    /* The builder may have found its packages through PYTHONPATH or a user's home folder. */
    for (size_t index = 0; index < COUNT(folders); index++) {
        PyObject *folder = PyUnicode_DecodeFSDefault(folders[index]),
                 *path = PySys_GetObject("path");
        if (folder && path && PySequence_Contains(path, folder) == 0) PyList_Append(path, folder);
        Py_XDECREF(folder);
    }
    for (size_t index = 0; index < COUNT(names) && !*start_failure; index++) {
        PyObject *module = PyImport_ImportModule(names[index]);
        if (!module) note_exception();
        Py_XDECREF(module);
    }
    PyGILState_Release(lock);
}

static void start_python(void) {
    if (Py_IsInitialized() || start_interpreter()) import_modules();
}

bool form_open(Controller *controller, Message *message) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_python);
    if (*start_failure)
        return fail(message,
                    "Python (%s) failed to start: %s. Check PYTHONHOME and PYTHONPATH, or "
                    "build the library again.",
                    PYTHON_EXECUTABLE, start_failure);
    Saved *saved = &controller->saved;
    char cause[LONGEST_CAUSE] = "the embedded Python did not answer. Build the library again.";
    if (python_open(controller, &saved->settings.parameters, saved->settings.shell.law_function,
                    saved->infile, cause, sizeof cause))
        return true;
    if (strncmp(cause, "law.function", strlen("law.function"))) return fail(message, "%s", cause);
    return fail(message, "%s, line %d: %s", saved->infile, line_of(controller, "law.function"),
                cause);
}

bool form_advance(Controller *controller, bool first, float *swap, Message *message) {
    Saved *saved = &controller->saved;
    char cause[LONGEST_CAUSE];
    strcpy(cause, "the embedded Python did not answer.");
    return python_advance(controller, first, &saved->state, &saved->measurements, &saved->demands,
                          &saved->law, swap, cause, sizeof cause) ||
           fail(message, "%s", cause);
}

void form_close(Controller *controller) { python_close(controller); }
