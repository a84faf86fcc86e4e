/* A host with no Python in it, for any target: replay LIBRARY INFILE ROOT CHECKPOINT TRACE DEMANDS
 *
 * TRACE holds float32: the number of records, their indices, then one row for each call.
 * DEMANDS gets pitch and torque after each call. A failure prints its message and exits with 1.
 */
#include <stdio.h>
#include <string.h>

#include "swap.h"

#ifdef _WIN32
#include <windows.h>
#define dlopen(name, flags) LoadLibraryA(name)
#define dlsym GetProcAddress
#define dlclose FreeLibrary
#else
#include <dlfcn.h>
#endif

typedef void Discon(float *, int *, const char *, char *, char *);

static float swap[SWAP_SWAP_SIZE], indices[SWAP_SWAP_SIZE], row[SWAP_SWAP_SIZE];
static char message[2048];

int main(int count, char **words) {
    if (count != 7) return 2;
    void *library = dlopen(words[1], RTLD_LAZY); /* as OpenFAST does it */
    Discon *discon = library ? (Discon *)dlsym(library, "DISCON") : NULL;
    FILE *trace = fopen(words[5], "rb"), *demands = fopen(words[6], "wb");
    float records;
    if (!discon || !trace || !demands || !fread(&records, sizeof records, 1, trace)) return 3;
    size_t row_size = (size_t)records * sizeof(float);
    if (!fread(indices, row_size, 1, trace)) return 3;
    int fail = 0;
    while (fail >= 0 && fread(row, row_size, 1, trace)) {
        for (int column = 0; column < records; column++) swap[(int)indices[column]] = row[column];
        const char *infile = swap[SWAP_STATUS] <= SWAP_SAVE_CALL ? words[4] : words[2];
        swap[SWAP_MESSAGE_CAPACITY] = sizeof message;
        swap[SWAP_INFILE_LENGTH] = (float)strlen(infile) + 1;
        swap[SWAP_OUTNAME_LENGTH] = (float)strlen(words[3]) + 1;
        discon(swap, &fail, infile, words[3], message);
        if (fail) puts(message);
        fwrite((float[]){swap[SWAP_PITCH_DEMAND], swap[SWAP_TORQUE_DEMAND]}, sizeof(float), 2,
               demands);
    }
    swap[SWAP_STATUS] = SWAP_LAST_CALL;
    discon(swap, &(int){0}, words[2], words[3], message);
    dlclose(library);
    return fclose(demands) || fail < 0;
}
