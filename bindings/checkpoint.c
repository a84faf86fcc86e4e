#include "checkpoint.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "platform.h"
#include "settings.h"
#include "text.h"

/* Any change to `Saved` or the records within it needs a new version, and a migration from the
 * earlier ones in `unpack_checkpoint`. The fingerprint exposes a change that was made without. */
enum { CHECKPOINT_VERSION = 1, LARGEST_FILE = 16 << 20 };
static const char MAGIC[8] = {'r', 't', 'c', 't', 'r', 'l', 'C', 'P'};

/* FNV-1a. It finds damage; it is no defence against a forged file. */
static uint64_t checksum(const void *saved) {
    uint64_t hash = 0xCBF29CE484222325u;
    for (size_t at = 0; at < sizeof(Saved); at++)
        hash = (hash ^ ((const unsigned char *)saved)[at]) * 0x100000001B3u;
    return hash;
}

void pack_checkpoint(const Saved *saved, Checkpoint *checkpoint) {
    memcpy(checkpoint->magic, MAGIC, sizeof MAGIC);
    checkpoint->version = CHECKPOINT_VERSION;
    checkpoint->layout = LAYOUT_FINGERPRINT;
    checkpoint->checksum = checksum(saved);
    memcpy(&checkpoint->saved, saved, sizeof *saved);
}

static uint64_t word_at(const void *bytes, size_t offset) {
    uint64_t word;
    memcpy(&word, (const char *)bytes + offset, sizeof word);
    return word;
}

bool unpack_checkpoint(const char *path, const void *bytes, size_t size, Saved *saved,
                       Message *message) {
    if (size < offsetof(Checkpoint, saved) || memcmp(bytes, MAGIC, sizeof MAGIC))
        return fail(message, "%s: is not a checkpoint of this controller.", path);
    if (word_at(bytes, offsetof(Checkpoint, version)) != CHECKPOINT_VERSION ||
        word_at(bytes, offsetof(Checkpoint, layout)) != LAYOUT_FINGERPRINT)
        return fail(message,
                    "%s: is from another release of rtctrl. Restart with the library that "
                    "wrote it.",
                    path);
    const char *body = (const char *)bytes + offsetof(Checkpoint, saved);
    if (size != sizeof(Checkpoint) ||
        word_at(bytes, offsetof(Checkpoint, checksum)) != checksum(body))
        return fail(message, "%s: is truncated or damaged. Restart from an earlier one.", path);
    memcpy(saved, body, sizeof *saved);
    if (!settings_are_in_range(&saved->settings) || !memchr(saved->infile, 0, sizeof saved->infile))
        return fail(message, "%s: holds a setting that is out of range.", path);
    return true;
}

bool write_checkpoint(const char *path, const Saved *saved, Message *message) {
    char partial[LONGEST_PATH + 32];
    snprintf(partial, sizeof partial, "%s.partial", path);
    Checkpoint *checkpoint = malloc(sizeof *checkpoint);
    FILE *file = checkpoint ? fopen(partial, "wb") : NULL;
    bool good = file;
    if (file) {
        pack_checkpoint(saved, checkpoint);
        good = fwrite(checkpoint, sizeof *checkpoint, 1, file) == 1 && sync_file(file);
        good = fclose(file) == 0 && good && replace_file(partial, path);
    }
    if (!good) fail(message, "%s: cannot be written: %s.", path, strerror(errno));
    if (!good) remove(partial);
    free(checkpoint);
    return good;
}

bool read_checkpoint(const char *path, Saved *saved, Message *message) {
    size_t size;
    unsigned char *bytes = read_file(path, LARGEST_FILE, &size);
    if (!bytes) return fail(message, "%s: cannot be read: %s.", path, strerror(errno));
    bool good = unpack_checkpoint(path, bytes, size, saved, message);
    free(bytes);
    return good;
}
