#include "inputs/quasi.h"

#include "base/random.h"

#include <stdbool.h>

/* Polynomials over GF(2) are bit masks. */
static int degree_of(uint32_t polynomial)
{
    return 31 - __builtin_clz(polynomial);
}

static bool is_irreducible(uint32_t polynomial)
{
    for (uint32_t factor = 2; 2 * degree_of(factor) <= degree_of(polynomial); factor++) {
        uint32_t rest = polynomial;
        while (rest >= factor || (rest && degree_of(rest) == degree_of(factor)))
            rest ^= factor << (degree_of(rest) - degree_of(factor));
        if (rest == 0)
            return false;
    }
    return true;
}

/* For xᵉ + c₁xᵉ⁻¹ + ... + 1, Sobol's recurrence is vₖ = c₁vₖ₋₁ ⊕ ... ⊕ vₖ₋ₑ ⊕ vₖ₋ₑ/2ᵉ. The first e
 * numbers are free but for their last digit. */
static void set_directions(uint32_t polynomial, uint32_t *v)
{
    const int e = degree_of(polynomial);
    const Random key = {.purpose = RANDOM_STATISTICS, .stream = polynomial, .seed = 1};
    for (int k = 0; k < e; k++) {
        const uint32_t last = 1U << k;
        v[k] = last | ((uint32_t)random_bits(key, (uint64_t)k) & (last - 1));
    }
    for (int k = e; k < QUASI_DIGITS; k++) {
        v[k] = v[k - e] << e;
        for (int i = 1; i <= e; i++)
            if (polynomial >> (e - i) & 1)
                v[k] ^= v[k - i];
    }
}

void quasi_init(size_t dim, QuasiAxis *axis)
{
    for (int k = 0; dim > 0 && k < QUASI_DIGITS; k++)
        axis[0].direction[k] = 1U << k;
    uint32_t polynomial = 2;
    for (size_t j = 1; j < dim; j++) {
        do
            polynomial++;
        while (!is_irreducible(polynomial));
        set_directions(polynomial, axis[j].direction);
    }
}

/* Carries only move up, so each digit is flipped by a hash of the digits before it. */
static uint32_t scramble_digits(uint32_t digits, uint64_t bits)
{
    digits += (uint32_t)bits;
    digits ^= digits * 0x9e3779b6U;
    digits = digits * ((uint32_t)(bits >> 32) | 1) + (uint32_t)(bits >> 45);
    digits ^= digits * 0xb7e15162U;
    return digits ^ digits * 0x6a09e66cU;
}

static double to_fraction(uint32_t digits)
{
    digits = (digits & 0x55555555U) << 1 | (digits >> 1 & 0x55555555U);
    digits = (digits & 0x33333333U) << 2 | (digits >> 2 & 0x33333333U);
    digits = (digits & 0x0f0f0f0fU) << 4 | (digits >> 4 & 0x0f0f0f0fU);
    return ((double)__builtin_bswap32(digits) + 0.5) * 0x1p-32;
}

/* In the order of the Gray code, where one direction number leads from each point to the next. */
void quasi_fill(const QuasiAxis *axis, uint64_t scramble, size_t first, size_t count, size_t stride,
                double *u)
{
    uint32_t digits = 0;
    for (size_t gray = first ^ first >> 1; gray; gray &= gray - 1)
        digits ^= axis->direction[__builtin_ctzll(gray)];
    for (size_t i = 0; i < count; i++) {
        u[i * stride] = to_fraction(scramble_digits(digits, scramble));
        digits ^= axis->direction[__builtin_ctzll(first + i + 1)];
    }
}
