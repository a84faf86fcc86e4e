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
    char infile[LONGEST_PATH];
} Saved;

typedef struct {
    char magic[8];
    uint64_t version, layout, checksum;
    Saved saved;
} Checkpoint;

void pack_checkpoint(const Saved *saved, Checkpoint *checkpoint);
bool unpack_checkpoint(const char *path, const void *bytes, size_t size, Saved *saved,
                       Message *message);
/* The file appears whole or not at all. */
bool write_checkpoint(const char *path, const Saved *saved, Message *message);
bool read_checkpoint(const char *path, Saved *saved, Message *message);

#endif
