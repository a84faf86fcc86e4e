/* Text as editors and Fortran programs write it. */
#ifndef RTCTRL_TEXT_H
#define RTCTRL_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* A whole file in new memory; NULL with errno set, to EFBIG beyond `limit` bytes. */
unsigned char *read_file(const char *path, size_t limit, size_t *size);
/* New NUL-terminated UTF-8 with \n line ends, from UTF-8, UTF-16 or a code page; NULL if binary. */
char *decode_text(const unsigned char *bytes, size_t size);
/* A finite number in C or Fortran spelling, whatever the host's locale. */
bool parse_number(const char *word, double *value);
bool same_word(const char *left, const char *right);
/* The number of single-letter edits between two words, ignoring case. */
int edit_distance(const char *left, const char *right);

#endif
