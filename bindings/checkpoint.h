/* Checkpoints: all that one turbine's controller needs to go on exactly, in another process. */
#ifndef RTCTRL_CHECKPOINT_H
#define RTCTRL_CHECKPOINT_H

#include "conversation.h"
#include "message.h"
#include "records.h"

enum { LONGEST_PATH = 4096 };

/* Holds no pointer. The settings are here because a restart is not told of DISCON.IN. */
typedef struct {
    Settings settings;
    Measurements measurements;
    Demands demands;
    State state;
    LawState law;
    Progress progress;
    int64_t log_size;
    int64_t fmu_calls;
    char infile[LONGEST_PATH];
} Saved;

/* A checkpoint is a header, and then a label and a value for each field. A field that it lacks
 * takes its declared default, so a new field needs no new version. The numbers of `FieldKind` are
 * part of the format. */
typedef struct {
    char name[56];
    uint32_t kind, size;
} Label;

size_t checkpoint_size(void);
/* Fills `checkpoint_size()` bytes. */
void pack_checkpoint(const Saved *saved, void *bytes);
bool unpack_checkpoint(const char *path, const void *bytes, size_t size, Saved *saved,
                       Message *message);
/* The file appears whole or not at all. */
bool write_checkpoint(const char *path, const Saved *saved, Message *message);
bool read_checkpoint(const char *path, Saved *saved, Message *message);

#endif
