#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bridge.h"
#include "platform.h"
#include "text.h"

enum { MOST_BYTES = 1 << 16 };

typedef struct {
    const char *name;
    size_t offset;
    double low, high;
    bool whole;
} Key;

#define KEY(name, low, high, whole) {#name, offsetof(BridgeSettings, name), low, high, whole}

static const Key KEYS[] = {
    KEY(version, 1, BRIDGE_VERSION, true), KEY(host, 0, 0, false),
    KEY(port, 1, 65535, true),             KEY(allow_remote, 0, 1, true),
    KEY(lockstep, 0, 1, true),             KEY(wait, 0.01, 86400, false),
    KEY(watchdog, 1e-3, 60, false),        KEY(blend, 0, 60, false),
    KEY(safe_pitch, 0, 1.7, false),        KEY(safe_pitch_rate, 1e-4, 10, false),
    KEY(safe_speed, 0, 1e3, false),        KEY(safe_torque_rate, 1e-3, 1e12, false),
};

typedef struct {
    const char *path;
    int line;
    bool given[COUNT(KEYS)];
    BridgeSettings *settings;
    Message *message;
} Reader;

static char *trimmed(char *text) {
    text += strspn(text, " \t\"");
    for (size_t end = strlen(text); end && strchr(" \t\"", text[end - 1]); end--) text[end - 1] = 0;
    return text;
}

static const Key *nearest_key(const char *name) {
    const Key *nearest = KEYS;
    for (const Key *key = KEYS; key < KEYS + COUNT(KEYS); key++)
        if (edit_distance(name, key->name) < edit_distance(name, nearest->name)) nearest = key;
    return nearest;
}

/* Only numbers, so that no name server decides where the frames go. */
static bool read_host(Reader *reader, const char *value) {
    unsigned parts[4];
    char more;
    if (same_word(value, "localhost")) value = "127.0.0.1";
    if (sscanf(value, "%3u.%3u.%3u.%3u%c", parts, parts + 1, parts + 2, parts + 3, &more) != 4 ||
        (parts[0] | parts[1] | parts[2] | parts[3]) > 255)
        return fail(reader->message, "%s, line %d: host: give an IPv4 address such as 127.0.0.1.",
                    reader->path, reader->line);
    snprintf(reader->settings->host, sizeof reader->settings->host, "%hhu.%hhu.%hhu.%hhu", parts[0],
             parts[1], parts[2], parts[3]);
    return true;
}

static bool read_line(Reader *reader, char *line) {
    line[strcspn(line, "#!")] = 0;
    if (!*trimmed(line)) return true;
    char *equals = strchr(line, '=');
    if (!equals)
        return fail(reader->message,
                    "%s, line %d: write it as key = value. `rtctrl hil bridge` writes this file.",
                    reader->path, reader->line);
    *equals = 0;
    const char *name = trimmed(line), *value = trimmed(equals + 1);
    const Key *key = nearest_key(name);
    if (!same_word(name, key->name))
        return fail(reader->message, "%s, line %d: unknown key '%.40s'. Did you mean '%s'?",
                    reader->path, reader->line, name, key->name);
    if (reader->given[key - KEYS])
        return fail(reader->message, "%s, line %d: %s is given twice. Remove one.", reader->path,
                    reader->line, key->name);
    reader->given[key - KEYS] = true;
    if (key->offset == offsetof(BridgeSettings, host)) return read_host(reader, value);
    double *number = (double *)((char *)reader->settings + key->offset);
    if (parse_number(value, number) && *number >= key->low && *number <= key->high &&
        (!key->whole || *number == floor(*number)))
        return true;
    return fail(reader->message, "%s, line %d: %s: give a %snumber from %g to %g, not '%.40s'.",
                reader->path, reader->line, key->name, key->whole ? "whole " : "", key->low,
                key->high, value);
}

static bool read_lines(Reader *reader, char *text) {
    for (char *line = text, *next; line; line = next) {
        if ((next = strchr(line, '\n'))) *next++ = 0;
        reader->line++;
        if (!read_line(reader, line)) return false;
    }
    for (size_t index = 0; index < COUNT(KEYS); index++)
        if (!reader->given[index])
            return fail(reader->message, "%s: %s is missing. Add it.", reader->path,
                        KEYS[index].name);
    return true;
}

bool read_bridge_settings(const char *path, BridgeSettings *settings, Message *message) {
    size_t size;
    unsigned char *bytes = read_file(path, MOST_BYTES, &size);
    if (!bytes) return fail(message, "%s: %s. Check DLL_InFile.", path, strerror(errno));
    char *text = decode_text(bytes, size);
    free(bytes);
    if (!text) return fail(message, "%s: is not a text file. Check DLL_InFile.", path);
    bool read = read_lines(&(Reader){.path = path, .settings = settings, .message = message}, text);
    free(text);
    if (read && strncmp(settings->host, "127.", 4) != 0 && !settings->allow_remote)
        return fail(message,
                    "%s: host: %s is not loopback, and the link has no authentication. On a network "
                    "that you trust, set allow_remote = 1.",
                    path, settings->host);
    return read;
}
