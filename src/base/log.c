#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>

enum { MESSAGE_SIZE = 8192 };

static LogSink current_sink;
static void *current_context;

void log_set_sink(LogSink sink, void *context)
{
    current_sink = sink;
    current_context = context;
}

PRINTF_LIKE(2, 0) static void deliver(LogLevel level, const char *format, va_list arguments)
{
    char message[MESSAGE_SIZE];
    if (current_sink && vsnprintf(message, sizeof message, format, arguments) >= 0)
        current_sink(current_context, level, message);
}

void log_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    deliver(LOG_LEVEL_NOTE, format, arguments);
    va_end(arguments);
}

void log_warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    deliver(LOG_LEVEL_WARNING, format, arguments);
    va_end(arguments);
}
