#include "parameter_file.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "platform.h"
#include "settings.h"
#include "text.h"

enum { LARGEST_FILE = 4 << 20 };
#define BLANKS " \t\f\v"

typedef struct {
    const char *path;
    Settings *settings;
    Lines *lines;
    Message *message;
    int line, version;
    bool ended;
    const Field *field; /* the one that numbers go to */
    int counts[SETTING_COUNT];
} Reader;

static bool FORMATTED refuse(Reader *reader, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return fail(reader->message, "%s, line %d: %s", reader->path, reader->line, text);
}

static char *trim(char *text) {
    text += strspn(text, BLANKS);
    for (size_t size = strlen(text); size && strchr(BLANKS, text[size - 1]);) text[--size] = '\0';
    return text;
}

static char *without_comment(char *line) {
    char quote = 0, *at = line;
    for (; *at && (quote || (*at != '#' && *at != '!')); at++) {
        bool opens = *at == '"' || (*at == '\'' && at > line && strchr("='" BLANKS, at[-1]));
        quote = quote ? (*at == quote ? 0 : quote) : (opens ? *at : 0);
    }
    *at = '\0';
    return trim(line);
}

/* As in Fortran, a doubled quote stands for itself, and a backslash is an ordinary letter. */
static bool unquote(char *text) {
    char quote = *text, *out = text;
    if (quote != '"' && quote != '\'') return true;
    for (const char *in = text + 1; *in; in++) {
        if (*in == quote && *++in != quote) {
            *out = '\0';
            return !*in;
        }
        *out++ = *in;
    }
    return false;
}

static bool take_text(Reader *reader, char *text) {
    const Field *field = reader->field;
    const char *const *choices = field->choices, *chosen = choices[0] ? NULL : text;
    if (!unquote(text)) return refuse(reader, "%s: give one text between two quotes.", field->key);
    char listed[128] = "";
    for (size_t index = 0; index < COUNT(field->choices) && choices[index]; index++) {
        if (same_word(text, choices[index])) chosen = choices[index];
        strcat(strcat(listed, index ? ", " : ""), choices[index]);
    }
    if (!chosen) return refuse(reader, "%s: '%.60s' is not one of %s.", field->key, text, listed);
    if (strlen(chosen) >= (size_t)field->capacity)
        return refuse(reader, "%s: give at most %d bytes.", field->key, field->capacity - 1);
    strcpy(field_place(field, reader->settings), chosen);
    return true;
}

static bool parse_switch(const char *word, double *value) {
    static const char *const WORDS[] = {"false", "true", ".false.", ".true.", "f", "t"};
    for (size_t index = 0; index < COUNT(WORDS); index++)
        if (same_word(word, WORDS[index])) return *value = (double)(index % 2), true;
    return false;
}

static bool store_number(Reader *reader, double value) {
    const Field *field = reader->field;
    int *count = &reader->counts[field - SETTING_FIELDS];
    void *place = field_place(field, reader->settings);
    if (field->kind != LIST && *count)
        return refuse(reader, "%s: takes one number, and has more.", field->key);
    if (field->kind == LIST && *count == field->capacity)
        return refuse(reader, "%s: takes at most %d numbers.", field->key, field->capacity);
    if (field->kind == WHOLE) *(int64_t *)place = (int64_t)value;
    else ((double *)place)[*count] = value;
    ++*count;
    return true;
}

static bool take_number(Reader *reader, char *word) {
    const Field *field = reader->field;
    double value, repeats = 1;
    if (strchr(word, ','))
        return refuse(reader,
                      "%s: '%.60s' is ambiguous. Write a decimal point, and put spaces "
                      "between numbers.",
                      field->key, word);
    char *star = strchr(word, '*'), *number = word;
    if (star && field->kind == LIST && word + strspn(word, "0123456789") == star && star > word)
        repeats = strtod(word, NULL), number = star + 1; /* Fortran's 3*0.0 */
    bool is_switch = field->kind == WHOLE && field->low == 0 && field->high == 1;
    if (!parse_number(number, &value) && !(is_switch && parse_switch(number, &value)))
        return refuse(reader, "%s: '%.60s' is not a finite number.", field->key, word);
    if (field->kind == WHOLE && value != floor(value))
        return refuse(reader, "%s: %.60s is not a whole number.", field->key, word);
    if (!is_in_range(field, value))
        return refuse(reader, "%s: %.60s is out of range. Give %g to %g [%s].", field->key, word,
                      field->low, field->high, field->unit);
    for (; repeats > 0; repeats--)
        if (!store_number(reader, value)) return false;
    return true;
}

static bool take_numbers(Reader *reader, char *text) {
    while (*(text += strspn(text, BLANKS ";"))) {
        char *word = text, *end = text + strcspn(text, BLANKS ";");
        text = *end ? end + 1 : end;
        if (end[-1] == ',') end--;
        *end = '\0';
        if (*word && !take_number(reader, word)) return false;
    }
    return true;
}

static bool take_version(Reader *reader, const char *value) {
    double version;
    if (!parse_number(value, &version) || version < 1 || version != floor(version))
        return refuse(reader, FORMAT_KEY ": '%.60s' is not a version.", value);
    if (version > FORMAT_VERSION)
        return refuse(reader,
                      FORMAT_KEY ": version %g is newer than this library, which reads up "
                                 "to %d. Build the library again.",
                      version, FORMAT_VERSION);
    reader->version = (int)version;
    return true;
}

static bool take_key(Reader *reader, const char *key, char *value) {
    if (same_word(key, FORMAT_KEY)) return refuse(reader, FORMAT_KEY ": is given twice.");
    const Field *field = reader->field = find_setting(key);
    if (!field && nearest_key(key))
        return refuse(reader, "unknown key '%.60s'. Did you mean '%s'?", key, nearest_key(key));
    if (!field) return refuse(reader, "unknown key '%.60s'. Delete the line.", key);
    int *line = &reader->lines->of[field - SETTING_FIELDS];
    if (*line)
        return refuse(reader, "%s: duplicate key, first on line %d. Keep one.", field->key, *line);
    *line = reader->line;
    return field->kind == TEXT ? take_text(reader, value) : take_numbers(reader, value);
}

static bool take_line(Reader *reader, char *line, bool is_rosco) {
    if (!*line) return true;
    if (reader->ended) return refuse(reader, "'%.60s' comes after 'end'. Move it above.", line);
    char *equals = strchr(line, '='), *value = NULL;
    if (equals) *equals = '\0', value = trim(equals + 1), line = trim(line);
    if (!reader->version && equals && same_word(line, FORMAT_KEY))
        return take_version(reader, value);
    if (!reader->version)
        return refuse(reader, "the first key must be " FORMAT_KEY ", not '%.40s'. %s", line,
                      is_rosco ? "This is a ROSCO file; `rtctrl import` takes its rated values."
                               : "`rtctrl build` writes such a file.");
    if (equals) return take_key(reader, line, value);
    if (same_word(line, "end")) return reader->ended = true;
    if (!reader->field || reader->field->kind != LIST || !strchr("+-.,0123456789", *line))
        return refuse(reader, "'%.60s' is not of the form key = value.", line);
    return take_numbers(reader, line);
}

static bool check_keys(Reader *reader) {
    for (int index = 0; index < SETTING_COUNT; index++) {
        const Field *field = &SETTING_FIELDS[index];
        int line = reader->lines->of[index];
        if (!line && field->since <= reader->version)
            return refuse(reader, "%s: is missing. Add it above 'end'.", field->key);
        if (!line) take_default(field, reader->settings);
        if (line && field->kind <= WHOLE && !reader->counts[index])
            return reader->line = line, refuse(reader, "%s: has no value.", field->key);
    }
    return true;
}

static bool check_lists(Reader *reader) {
    for (int index = 0; index < SETTING_COUNT; index++) {
        const Field *field = &SETTING_FIELDS[index];
        int length = field->kind == LIST ? list_length(field, reader->settings) : 0;
        reader->line = reader->lines->of[index];
        if (field->kind == LIST && reader->counts[index] != length)
            return refuse(reader, "%s: has %d numbers, but %s is %d.", field->key,
                          reader->counts[index], field->shape, length);
    }
    return true;
}

static bool take_lines(Reader *reader, char *text) {
    if (!*text)
        return fail(reader->message, "%s: is empty. Write it with `rtctrl build`.", reader->path);
    bool is_rosco = strstr(text, "ROSCO") || strstr(text, "LoggingLevel");
    int end_line = 0;
    for (char *line = text, *next; *line; line = next) {
        next = line + strcspn(line, "\n");
        bool is_cut = !*next;
        if (*next) *next++ = '\0';
        reader->line++;
        line = without_comment(line);
        /* Half a line would give a misleading message. */
        if (is_cut && reader->version && !reader->ended && !same_word(line, "end")) break;
        if (!take_line(reader, line, is_rosco)) return false;
        if (reader->ended && !end_line) end_line = reader->line;
    }
    if (!reader->ended)
        return refuse(reader,
                      "the file is truncated: it stops after %s, with no 'end'. Restore "
                      "it, or write it again with `rtctrl build`.",
                      reader->field ? reader->field->key : "no key");
    reader->line = end_line;
    return check_keys(reader) && check_lists(reader);
}

bool parse_parameters(const char *path, const unsigned char *bytes, size_t size, Settings *settings,
                      Lines *lines, Message *message) {
    char *text = decode_text(bytes, size);
    if (!text) return fail(message, "%s: is not a text file. Name the DISCON.IN.", path);
    memset(settings, 0, sizeof *settings);
    memset(lines, 0, sizeof *lines);
    Reader reader = {.path = path, .settings = settings, .lines = lines, .message = message};
    bool good = take_lines(&reader, text);
    free(text);
    return good;
}

bool read_parameter_file(const char *path, Settings *settings, Lines *lines, Message *message) {
    size_t size;
    unsigned char *bytes = read_file(path, LARGEST_FILE, &size);
    if (!bytes && errno == EFBIG)
        return fail(message, "%s: is over %d MB, too large for a DISCON.IN.", path,
                    LARGEST_FILE >> 20);
    if (!bytes)
        return fail(message, "%s: cannot be read: %s. Check DLL_InFile.", path, strerror(errno));
    bool good = parse_parameters(path, bytes, size, settings, lines, message);
    free(bytes);
    return good;
}
