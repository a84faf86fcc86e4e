/* Which controller a DISCON call is meant for.
 *
 * A turbine is known by its root name and the address of its swap array. The name alone would mix
 * up the rotors of a multi-rotor turbine; the address alone fails under hosts that pass a fresh or
 * a shared array. Calls for one turbine must not overlap; all others may.
 */
#ifndef RTCTRL_INSTANCES_H
#define RTCTRL_INSTANCES_H

#include <stdbool.h>
#include <stddef.h>

enum { MOST_INSTANCES = 8192 };

typedef struct {
    const void *swap;
    const char *name;
    size_t name_length;
} Key;

/* The value stored under exactly this key, or NULL. Takes no lock. */
void *instance_find(Key key);
/* The newest value stored under this name, which from now on goes by this key; or NULL. */
void *instance_adopt(Key key);
/* How many values share this name. */
int instance_namesakes(Key key);
bool instance_add(Key key, void *value);
void instance_remove(Key key);

#endif
