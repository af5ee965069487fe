/* Messages that are not failures. The library never prints: it hands them to a sink. */
#ifndef BASE_LOG_H
#define BASE_LOG_H

#include "base/status.h"

typedef enum LogLevel { LOG_LEVEL_NOTE, LOG_LEVEL_WARNING } LogLevel;

/* `message` has no prefix and no newline at its end. */
typedef void (*LogSink)(void *context, LogLevel level, const char *message);

/* For the whole process; set it before other threads log. With NULL, messages are dropped. */
void log_set_sink(LogSink sink, void *context);

/* Neither changes status_message(), which may be an argument. */
void log_note(const char *format, ...) PRINTF_LIKE(1, 2);
void log_warning(const char *format, ...) PRINTF_LIKE(1, 2);

#endif
