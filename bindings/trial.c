/* A host as bare as a simulator's, for `rtctrl check`. Inside Python a library would find symbols
 * and libraries that OpenFAST does not offer. `rtctrl/discon/_trial.py` does the same where there
 * is no compiler, and `_check.py` reads the findings: a word and a text, each ended by a NUL. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "loader.h"
#include "platform.h"
#include "swap.h"

static FILE *findings;

static int found(const char *word, const char *text) {
    fprintf(findings, "%s%c%s%c", word, 0, text, 0);
    return fflush(findings);
}

static int start(Discon *controller, float *swap, const char *infile, int calls) {
    char *outname = calloc((size_t)swap[SWAP_OUTNAME_CAPACITY], 1);
    char *text = calloc((size_t)swap[SWAP_MESSAGE_CAPACITY] + 1, 1);
    strcpy(outname, "trial.SrvD");
    swap[SWAP_OUTNAME_LENGTH] = (float)strlen(outname) + 1;
    swap[SWAP_INFILE_LENGTH] = (float)strlen(infile) + 1;
    for (int call = 0; call <= calls; call++) {
        int level = 0;
        swap[SWAP_STATUS] = call == calls ? SWAP_LAST_CALL : call ? SWAP_NEXT_CALL : SWAP_FIRST_CALL;
        swap[SWAP_TIME] = (float)call * swap[SWAP_STEP];
        controller(swap, &level, infile, outname, text);
        if (call == calls) break;
        if (level < 0) return found("failure", text);
        if (level > 0) found("notice", text);
        /* Every host has the maths library loaded, and this call keeps the linker from dropping it. */
        if (!isfinite(hypot(swap[SWAP_PITCH_DEMAND], swap[SWAP_TORQUE_DEMAND])))
            return found("demands", "");
    }
    return found("started", "");
}

/* Arguments: library, input file or nothing, entry point, number of calls. */
int main(int count, char **arguments) {
    static float swap[SWAP_SWAP_SIZE];
    FILE *records = fopen("swap.bin", "rb");
    if (count != 5 || !records || !fread(swap, sizeof swap, 1, records)) return 2;
    if (!(findings = fopen("findings.bin", "wb"))) return 2;
    void *library = open_library_now(arguments[1]);
    if (!library) return found("unloadable", loader_error());
    Discon *controller = (Discon *)find_function(library, arguments[3]);
    if (!controller) return found("entry", "");
    const char *(*describe)(void) = (const char *(*)(void))find_function(library, "rtctrl_description");
    found("loaded", describe ? describe() : "");
    return *arguments[2] ? start(controller, swap, arguments[2], atoi(arguments[4])) : 0;
}
