/* Another DISCON library inside ours. It makes the demands, and the core adds the farm's requests. */
#ifndef RTCTRL_WRAP_H
#define RTCTRL_WRAP_H

#include "checkpoint.h"
#include "loader.h"

typedef struct {
    void *original, *image;
    Discon *call; /* NULL if nothing is wrapped */
    char infile[LONGEST_PATH], copy[LONGEST_PATH];
} Inner;

/* Loads wrap.library, if there is one. `root` is the host's output name. */
bool inner_load(Inner *inner, const Saved *saved, const char *root, Message *message);
/* Passes the host's call on. `checkpoint` is the file of a call that saves or restores, or NULL. */
bool inner_call(Inner *inner, const Saved *saved, float *swap, const char *checkpoint,
                char *outname, Message *message);
/* In place of `core_write`: all that the core does not adjust stays as the inner one left it. */
void inner_write(Saved *saved, float *swap);
void inner_unload(Inner *inner);

#endif
