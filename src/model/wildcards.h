/* Wildcards in model.files and model.links. */
#ifndef MODEL_WILDCARDS_H
#define MODEL_WILDCARDS_H

#include "study/study.h"

/* The two lists with each wildcard replaced by the paths that it matches now, which live in
 * `memory`. A path that exists is no wildcard. One that matches nothing is DALPCE_INVALID. */
Status wildcards_expand(const Study *study, Scratch *memory, Strings *files, Strings *links);

#endif
