#include "text.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform.h"

enum { LONGEST_WORD = 64 };

unsigned char *read_file(const char *path, size_t limit, size_t *size) {
    FILE *file = open_to_read(path);
    if (!file) return NULL;
    unsigned char *bytes = malloc(limit + 1);
    *size = bytes ? fread(bytes, 1, limit + 1, file) : 0;
    int error = !bytes ? ENOMEM : ferror(file) ? errno : *size > limit ? EFBIG : 0;
    fclose(file);
    if (!error) return bytes;
    free(bytes);
    errno = error;
    return NULL;
}

static char *put_utf8(char *out, unsigned code) {
    static const unsigned char lead[] = {0x00, 0xC0, 0xE0, 0xF0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(lead[more] | code >> 6 * more);
    while (more--) *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

static size_t from_utf16(const unsigned char *bytes, size_t size, int high_byte, char *text) {
    char *out = text;
    unsigned pending = 0;
    for (size_t at = 0; at + 1 < size; at += 2) {
        unsigned code = (unsigned)bytes[at + high_byte] << 8 | bytes[at + 1 - high_byte];
        if (code >> 10 == 0x36) pending = code & 0x3FF; /* the first half of a surrogate pair */
        else if (code >> 10 == 0x37)
            out = put_utf8(out, 0x10000 + (pending << 10 | (code & 0x3FF)));
        else out = put_utf8(out, code);
    }
    return (size_t)(out - text);
}

/* Word processors and web pages bring these in with pasted text. */
static const struct {
    const char *from, *to;
} REPLACEMENTS[] = {
    {"\r\n", "\n"},        {"\r", "\n"},           {"\xEF\xBB\xBF", ""},   {"\x1A", ""},
    {"\xE2\x88\x92", "-"}, {"\xE2\x80\x9C", "\""}, {"\xE2\x80\x9D", "\""}, {"\xC2\xA0", " "},
};

static void replace_in_place(char *text) {
    char *out = text;
    for (const char *in = text; *in;) {
        size_t rule = 0, rules = COUNT(REPLACEMENTS);
        if (*in >= ' ' && *in <= '~') rule = rules;
        while (rule < rules &&
               strncmp(in, REPLACEMENTS[rule].from, strlen(REPLACEMENTS[rule].from)))
            rule++;
        if (rule == rules) {
            *out++ = *in++;
            continue;
        }
        in += strlen(REPLACEMENTS[rule].from);
        if (*REPLACEMENTS[rule].to) *out++ = *REPLACEMENTS[rule].to;
    }
    *out = '\0';
}

char *decode_text(const unsigned char *bytes, size_t size) {
    char *text = malloc(2 * size + 1);
    if (!text) return NULL;
    bool little = size >= 2 && ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]));
    bool big = size >= 2 && ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]));
    if (little || big) size = from_utf16(bytes, size, little, text);
    else memcpy(text, bytes, size);
    text[size] = '\0';
    if (strlen(text) < size) {
        free(text);
        return NULL;
    }
    replace_in_place(text);
    return text;
}

static bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
static char lower(char letter) { return letter >= 'A' && letter <= 'Z' ? letter + 32 : letter; }

bool parse_number(const char *word, double *value) {
    const char *point = localeconv()->decimal_point;
    char spelt[2 * LONGEST_WORD + 8], *out = spelt, *end;
    if (!*word || strlen(word) > LONGEST_WORD) return false;
    for (const char *in = word; *in; in++) {
        char letter = lower(*in);
        bool sign = letter == '+' || letter == '-';
        /* Fortran drops the exponent's letter when it needs three digits: 1.0-100. */
        if (sign && in > word && memchr(word, '.', (size_t)(in - word)) && is_digit(in[-1]))
            *out++ = 'e';
        if (letter == '.') *out++ = *point;
        else if (letter == 'e' || letter == 'd') *out++ = 'e';
        else if (sign || is_digit(letter)) *out++ = letter;
        else return false;
    }
    *out = '\0';
    *value = strtod(spelt, &end);
    return end == out && isfinite(*value);
}

bool same_word(const char *left, const char *right) {
    while (*left && lower(*left) == lower(*right)) left++, right++;
    return lower(*left) == lower(*right);
}

int edit_distance(const char *left, const char *right) {
    int row[LONGEST_WORD + 1];
    size_t width = strlen(right);
    if (width > LONGEST_WORD || strlen(left) > LONGEST_WORD) return LONGEST_WORD;
    for (size_t column = 0; column <= width; column++) row[column] = (int)column;
    for (; *left; left++) {
        int diagonal = row[0]++;
        for (size_t column = 1; column <= width; column++) {
            int replace = diagonal + (lower(*left) != lower(right[column - 1]));
            int insert = 1 + (row[column] < row[column - 1] ? row[column] : row[column - 1]);
            diagonal = row[column];
            row[column] = replace < insert ? replace : insert;
        }
    }
    return row[width];
}
