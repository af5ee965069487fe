/* Exact conversion between doubles and decimals, several times faster than printf and strtod. */
#ifndef BASE_DECIMAL_H
#define BASE_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

/* digits × 10^exponent */
typedef struct Decimal {
    uint64_t digits;
    int exponent;
} Decimal;

/* The shortest decimal that rounds to a finite value above 0. Its digits may end in zeros. */
Decimal decimal_from_double(double value);

/* The nearest double. It gives up on subnormals, on overflow and within a hair of a tie. */
bool decimal_to_double(Decimal decimal, double *value);

#endif
