/* Copies of files and folders. */
#ifndef MODEL_DECK_COPY_H
#define MODEL_DECK_COPY_H

#include "base/status.h"

typedef enum LinkRule { LINKS_FOLLOWED, LINKS_KEPT } LinkRule;

/* As cp -R, into a folder that may exist. The owner may write to every copy. Pipes, sockets and
 * devices are left out. */
Status copy_tree(const char *from, const char *to, LinkRule rule);

#endif
