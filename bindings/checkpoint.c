#include "checkpoint.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "checkpoint_1.h"
#include "platform.h"
#include "settings.h"
#include "text.h"

enum { CHECKPOINT_VERSION = 2, LARGEST_FILE = 16 << 20 };
static const char MAGIC[8] = {'r', 't', 'c', 't', 'r', 'l', 'C', 'P'};

typedef struct {
    char magic[8];
    uint64_t version;
    uint64_t size;     /* of all that follows the header; in version 1, the layout's fingerprint */
    uint64_t checksum; /* of the same bytes */
} Header;

#define OWN(label, type, member)                                                                   \
    {.name = label,                                                                                \
     .kind = type,                                                                                 \
     .offset = offsetof(Saved, member),                                                            \
     .capacity = sizeof((Saved *)0)->member}

static const Field SHELL_FIELDS[] = {
    OWN("link_report", BYTES, progress.report),
    OWN("link_answered", BYTES, progress.answered),
    OWN("log_size", WHOLE, log_size),
    OWN("fmu_calls", WHOLE, fmu_calls),
    OWN("infile", TEXT, infile),
};

static const struct {
    const char *name;
    const Field *fields;
    int count;
    size_t offset;
} RECORDS[] = {
    {"settings", SETTING_FIELDS, SETTING_COUNT, offsetof(Saved, settings)},
    {"measurements", CLOCK_FIELDS, CLOCK_COUNT, offsetof(Saved, measurements)},
    {"measurements", MEASUREMENT_FIELDS, MEASUREMENT_COUNT, offsetof(Saved, measurements)},
    {"demands", DEMAND_FIELDS, DEMAND_COUNT, offsetof(Saved, demands)},
    {"state", STATE_FIELDS, STATE_COUNT, offsetof(Saved, state)},
    {"law", LAW_FIELDS, LAW_COUNT, offsetof(Saved, law)},
    {"shell", SHELL_FIELDS, COUNT(SHELL_FIELDS), 0},
};

/* One field of `Saved`: its declaration with the offset in the whole, and its label. */
typedef struct {
    Field field;
    Label label;
} Slot;

/* False beyond the last. */
static bool slot_at(int index, Slot *slot) {
    size_t record = 0;
    while (record < COUNT(RECORDS) && index >= RECORDS[record].count)
        index -= RECORDS[record++].count;
    if (record == COUNT(RECORDS)) return false;
    Field field = RECORDS[record].fields[index];
    field.offset += RECORDS[record].offset;
    int size = field.kind <= WHOLE ? 8 : field.kind == LIST ? 8 * field.capacity : field.capacity;
    *slot = (Slot){field, {"", field.kind, (uint32_t)size}};
    snprintf(slot->label.name, sizeof slot->label.name, "%s.%s", RECORDS[record].name, field.name);
    return true;
}

/* FNV-1a. It finds damage; it is no defence against a forged file. */
static uint64_t checksum(const unsigned char *bytes, size_t size) {
    uint64_t hash = 0xCBF29CE484222325u;
    for (size_t at = 0; at < size; at++) hash = (hash ^ bytes[at]) * 0x100000001B3u;
    return hash;
}

size_t checkpoint_size(void) {
    size_t size = sizeof(Header);
    Slot slot;
    for (int index = 0; slot_at(index, &slot); index++) size += sizeof(Label) + slot.label.size;
    return size;
}

void pack_checkpoint(const Saved *saved, void *bytes) {
    unsigned char *body = (unsigned char *)bytes + sizeof(Header);
    size_t size = 0;
    Slot slot;
    for (int index = 0; slot_at(index, &slot); index++) {
        memcpy(body + size, &slot.label, sizeof(Label));
        memcpy(body + size + sizeof(Label), field_place(&slot.field, saved), slot.label.size);
        size += sizeof(Label) + slot.label.size;
    }
    Header header = {{0}, CHECKPOINT_VERSION, size, checksum(body, size)};
    memcpy(header.magic, MAGIC, sizeof MAGIC);
    memcpy(bytes, &header, sizeof header);
}

/* False if this release has no such field. A list, a text or a frame may have grown since. */
static bool take_value(const Label *label, const unsigned char *value, Saved *saved) {
    Slot slot;
    for (int index = 0; slot_at(index, &slot); index++) {
        if (strncmp(label->name, slot.label.name, sizeof label->name)) continue;
        bool may_grow = label->kind == LIST || label->kind == TEXT || label->kind == BYTES;
        bool fits = may_grow ? label->size <= slot.label.size : label->size == slot.label.size;
        if (label->kind != slot.label.kind || !fits) return false;
        memcpy(field_place(&slot.field, saved), value, label->size);
        return true;
    }
    return !*label->name;
}

static bool damaged(const char *path, Message *message) {
    return fail(message, "%s: is truncated or damaged. Restart from an earlier one.", path);
}

static bool take_values(const char *path, const unsigned char *body, size_t size, bool labelled,
                        Saved *saved, Message *message) {
    size_t at = 0;
    for (size_t index = 0; labelled ? at < size : index < COUNT(VERSION_1_LABELS); index++) {
        Label label;
        if (labelled && size - at < sizeof label) return damaged(path, message);
        memcpy(&label, labelled ? (const void *)(body + at) : &VERSION_1_LABELS[index],
               sizeof label);
        if (labelled) at += sizeof label;
        if (size - at < label.size) return damaged(path, message);
        if (!take_value(&label, body + at, saved))
            return fail(message,
                        "%s: is from another release of rtctrl, as its field %.56s shows. Restart "
                        "with the library that wrote it.",
                        path, label.name);
        at += label.size;
    }
    return at == size || damaged(path, message);
}

bool unpack_checkpoint(const char *path, const void *bytes, size_t size, Saved *saved,
                       Message *message) {
    Header header;
    if (size < sizeof header || memcmp(bytes, MAGIC, sizeof MAGIC))
        return fail(message, "%s: is not a checkpoint of this controller.", path);
    memcpy(&header, bytes, sizeof header);
    bool labelled = header.version == CHECKPOINT_VERSION;
    if (!labelled && (header.version != 1 || header.size != VERSION_1_FINGERPRINT))
        return fail(message,
                    "%s: is from another release of rtctrl. Restart with the library that "
                    "wrote it.",
                    path);
    const unsigned char *body = (const unsigned char *)bytes + sizeof header;
    size -= sizeof header;
    if ((labelled && header.size != size) || header.checksum != checksum(body, size))
        return damaged(path, message);
    memset(saved, 0, sizeof *saved);
    Slot slot;
    for (int index = 0; slot_at(index, &slot); index++) take_default(&slot.field, saved);
    if (!take_values(path, body, size, labelled, saved, message)) return false;
    if (!settings_are_in_range(&saved->settings) || !memchr(saved->infile, 0, sizeof saved->infile))
        return fail(message, "%s: holds a setting that is out of range.", path);
    return true;
}

bool write_checkpoint(const char *path, const Saved *saved, Message *message) {
    char partial[LONGEST_PATH + 32];
    snprintf(partial, sizeof partial, "%s.partial", path);
    size_t size = checkpoint_size();
    void *checkpoint = malloc(size);
    FILE *file = checkpoint ? fopen(partial, "wb") : NULL;
    bool good = file;
    if (file) {
        pack_checkpoint(saved, checkpoint);
        good = fwrite(checkpoint, size, 1, file) == 1 && sync_file(file);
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
