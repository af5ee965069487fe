/* The operators and functions of expressions. */
#ifndef EXPRESSION_OPERATIONS_H
#define EXPRESSION_OPERATIONS_H

#include <stdbool.h>
#include <stddef.h>

/* How tightly an operator between two operands binds. */
typedef enum Precedence {
    PRECEDENCE_NONE, /* of a function */
    PRECEDENCE_OR,
    PRECEDENCE_AND,
    PRECEDENCE_COMPARISON,
    PRECEDENCE_SUM,
    PRECEDENCE_PRODUCT,
    PRECEDENCE_POWER,
} Precedence;

/* One of the three functions is set. */
typedef struct Operation {
    const char *name;
    size_t operands;
    Precedence precedence;
    bool folds; /* it takes more operands too, two at a time */
    double (*unary)(double);
    double (*binary)(double, double);
    double (*selecting)(const double *); /* its first operand tells which others matter */
} Operation;

/* The last has no name. Where one operator starts with another, the longer comes first. */
extern const Operation OPERATIONS[];
extern const Operation NEGATION;

#endif
