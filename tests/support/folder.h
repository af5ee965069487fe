/* A temporary folder for a Check test, and the warnings that the library gives meanwhile. */
#ifndef TESTS_FOLDER_H
#define TESTS_FOLDER_H

/* Makes an empty folder the working directory, and starts to collect the library's messages. */
void folder_enter(void);
void folder_leave(void);

/* The messages since the last call, one a line. */
const char *folder_messages(void);

#endif
