#include "message.h"

#include <stdarg.h>
#include <stdio.h>

static void write_text(Message *message, const char *format, va_list arguments) {
    if (!message->text || !message->capacity) return;
    size_t used = (size_t)snprintf(message->text, message->capacity, "rtctrl: ");
    if (used < message->capacity)
        vsnprintf(message->text + used, message->capacity - used, format, arguments);
}

bool fail(Message *message, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_text(message, format, arguments);
    va_end(arguments);
    message->level = -1;
    return false;
}

void notify(Message *message, const char *format, ...) {
    if (message->level < 0) return;
    va_list arguments;
    va_start(arguments, format);
    write_text(message, format, arguments);
    va_end(arguments);
    message->level = 1;
}
