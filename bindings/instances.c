#include "instances.h"

#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "platform.h"

/* An open-addressed table. A reader looks at the rest of a slot only once `swap` has shown it to
 * be its own, so it never touches what another thread is adding or freeing. */
typedef struct {
    _Atomic(const void *) swap;
    char *name;
    size_t name_length;
    void *value;
    uint64_t serial;
} Slot;

enum { SLOT_BITS = 14, SLOTS = 1 << SLOT_BITS };
_Static_assert(SLOTS >= 2 * MOST_INSTANCES, "probes stay short only in a half-empty table");

static Slot slots[SLOTS];
static atomic_flag busy = ATOMIC_FLAG_INIT;
/* Under the lock: the slots in use, so that searches by name need not visit the empty ones. */
static Slot *used[MOST_INSTANCES];
static int used_count;
static uint64_t last_serial;
/* No key lies further than this from its first slot. */
static atomic_size_t longest_probe;

static void lock(void) {
    while (atomic_flag_test_and_set_explicit(&busy, memory_order_acquire)) sleep_seconds(1e-5);
}

static void unlock(void) { atomic_flag_clear_explicit(&busy, memory_order_release); }

/* Fibonacci hashing: the arrays of a farm lie at evenly spaced addresses. */
static Slot *probe(const void *swap, size_t distance) {
    size_t first = (uint64_t)(uintptr_t)swap * 0x9E3779B97F4A7C15u >> (64 - SLOT_BITS);
    return &slots[(first + distance) % SLOTS];
}

static bool has_name(const Slot *slot, Key key) {
    return slot->name_length == key.name_length && !memcmp(slot->name, key.name, key.name_length);
}

static Slot *find(Key key) {
    size_t longest = atomic_load_explicit(&longest_probe, memory_order_relaxed);
    for (size_t distance = 0; distance <= longest; distance++) {
        Slot *slot = probe(key.swap, distance);
        if (atomic_load_explicit(&slot->swap, memory_order_acquire) == key.swap &&
            has_name(slot, key))
            return slot;
    }
    return NULL;
}

static void occupy(Key key, char *name, void *value) {
    size_t distance = 0;
    while (atomic_load(&probe(key.swap, distance)->swap)) distance++;
    if (distance > atomic_load(&longest_probe)) atomic_store(&longest_probe, distance);
    Slot *slot = used[used_count++] = probe(key.swap, distance);
    slot->name = name;
    slot->name_length = key.name_length;
    slot->value = value;
    slot->serial = ++last_serial;
    atomic_store(&slot->swap, key.swap);
}

static void vacate(Slot *slot) {
    int index = 0;
    while (used[index] != slot) index++;
    used[index] = used[--used_count];
    atomic_store(&slot->swap, NULL);
}

void *instance_find(Key key) {
    Slot *slot = find(key);
    return slot ? slot->value : NULL;
}

void *instance_adopt(Key key) {
    Slot *newest = NULL;
    lock();
    for (int index = 0; index < used_count; index++)
        if (has_name(used[index], key) && (!newest || used[index]->serial > newest->serial))
            newest = used[index];
    void *value = newest ? newest->value : NULL;
    if (newest) {
        vacate(newest);
        occupy(key, newest->name, value);
    }
    unlock();
    return value;
}

int instance_namesakes(Key key) {
    int count = 0;
    lock();
    for (int index = 0; index < used_count; index++) count += has_name(used[index], key);
    unlock();
    return count;
}

bool instance_add(Key key, void *value) {
    char *name = malloc(key.name_length + 1);
    if (!name) return false;
    memcpy(name, key.name, key.name_length);
    lock();
    bool room = used_count < MOST_INSTANCES;
    if (room) occupy(key, name, value);
    unlock();
    if (!room) free(name);
    return room;
}

void instance_remove(Key key) {
    lock();
    Slot *slot = find(key);
    if (slot) {
        vacate(slot);
        free(slot->name);
    }
    unlock();
}
