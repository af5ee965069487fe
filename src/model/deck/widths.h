/* Solvers that read only so many characters of a number, and may drop the rest without a word. */
#ifndef MODEL_DECK_WIDTHS_H
#define MODEL_DECK_WIDTHS_H

#include "model/deck/template.h"

/* If the deck looks like one for such a solver, logs a warning for each placeholder that is too
 * long for it in any of the `count` fillings. */
Status widths_warn(const Template *deck, const char *origin, size_t count,
                   const TemplateFilling *fillings);

#endif
