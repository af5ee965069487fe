/* The test problems. The study layer declares their inputs. */
#ifndef MODEL_BUILTIN_BUILTIN_H
#define MODEL_BUILTIN_BUILTIN_H

#include <stddef.h>

/* One output at the physical point x. Only `jump` and `shift` read `dim`, which is at least 2. */
typedef void (*BuiltinFunction)(size_t dim, const double *x, double *y);

/* toy, singularity, jump, shift, ishigami, front, bars23 or truss; NULL for any other name. */
BuiltinFunction builtin_function(const char *name);

#endif
