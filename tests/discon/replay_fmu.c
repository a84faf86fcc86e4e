/* An FMI host for Windows, where FMPy cannot follow: replay_fmu BINARY GUID RESOURCES
 *
 * Holds the first input, the generator's speed, in overspeed for a second, and prints the first two
 * outputs: pitch and torque.
 */
#include <stdio.h>
#include <windows.h>

/* Windows passes variable arguments so that a function with fixed ones finds them too. */
#define CALL(name, ...) ((intptr_t (*)(void *, ...))GetProcAddress(binary, name))(__VA_ARGS__)

int main(int count, char **words) {
    HMODULE binary = LoadLibraryA(words[1]);
    void *callbacks[5] = {0};
    void *unit =
        binary ? (void *)CALL("fmi2Instantiate", "run", 1, words[2], words[3], callbacks, 0, 0)
               : NULL;
    if (!unit) return 2;
    double demands[2];
    int status = (int)CALL("fmi2SetupExperiment", unit, 0, 0.0, 0.0, 0, 0.0);
    status |= (int)CALL("fmi2EnterInitializationMode", unit);
    status |= (int)CALL("fmi2ExitInitializationMode", unit);
    status |= (int)CALL("fmi2SetReal", unit, (unsigned[]){1000}, (size_t)1, (double[]){130.0});
    status |= (int)CALL("fmi2DoStep", unit, 0.0, 1.0, 1);
    status |= (int)CALL("fmi2GetReal", unit, (unsigned[]){2000, 2001}, (size_t)2, demands);
    CALL("fmi2FreeInstance", unit);
    printf("%.17g %.17g\n", demands[0], demands[1]);
    return status;
}
