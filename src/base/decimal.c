/* Both directions multiply by the leading 128 bits of a power of ten: Giulietti's Schubfach method
 * one way, and Eisel and Lemire's the other. */
#include "base/decimal.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

__extension__ typedef unsigned __int128 Wide;

enum { LEAST_POWER = -342, GREATEST_POWER = 324, LAST_EXACT_POWER = 55, LIMBS = 18 };
enum { FRACTION_BITS = 52, BIAS = 1075 }; /* a double is its significand × 2^(exponent - BIAS) */

static const uint64_t HIDDEN_BIT = UINT64_C(1) << FRACTION_BITS;

static Wide powers[GREATEST_POWER - LEAST_POWER + 1];
static atomic_bool powers_made;

/* Of a number above 2¹²⁸, lowest limb first. */
static Wide leading_bits(const uint64_t limb[LIMBS])
{
    int top = LIMBS - 1;
    while (limb[top] == 0)
        top--;
    const int shift = __builtin_clzll(limb[top]);
    return ((Wide)limb[top] << 64 | limb[top - 1]) << shift | (Wide)limb[top - 2] >> (64 - shift);
}

/* 10ᵏ has the bits of 5ᵏ, which long multiplication and division give exactly. */
static void make_powers(void)
{
    uint64_t up[LIMBS] = {[2] = 1}, down[LIMBS] = {[LIMBS - 1] = 1};
    for (int k = 0; k <= GREATEST_POWER; k++) {
        powers[k - LEAST_POWER] = leading_bits(up);
        Wide carry = 0;
        for (int i = 0; i < LIMBS; i++, carry >>= 64) {
            carry += (Wide)up[i] * 5;
            up[i] = (uint64_t)carry;
        }
    }
    for (int k = -1; k >= LEAST_POWER; k--) {
        Wide rest = 0;
        for (int i = LIMBS - 1; i >= 0; i--, rest %= 5) {
            rest = rest << 64 | down[i];
            down[i] = (uint64_t)(rest / 5);
        }
        powers[k - LEAST_POWER] = leading_bits(down);
    }
    atomic_store_explicit(&powers_made, true, memory_order_release);
}

/* ⌊10ᵏ × 2^(127 - ⌊log₂ 10ᵏ⌋)⌋ */
static inline Wide power_of_ten(int k)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!atomic_load_explicit(&powers_made, memory_order_acquire))
        (void)pthread_once(&once, make_powers); /* fails only on a bad argument */
    return powers[k - LEAST_POWER];
}

/* ⌊log₂ 10ᵏ⌋ */
static int log2_of_power(int k)
{
    return (k * 1741647) >> 19;
}

/* The upper 128 bits of a product of 192. */
static Wide multiply(Wide power, uint64_t factor)
{
    return (power >> 64) * factor + ((Wide)(uint64_t)power * factor >> 64);
}

/* The upper 64 bits, made odd if the product is not whole, so that comparisons stay exact. */
static uint64_t multiply_to_odd(Wide power, uint64_t factor)
{
    const Wide product = multiply(power, factor);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

Decimal decimal_from_double(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const int field = (int)(bits >> FRACTION_BITS);
    const uint64_t c = (bits & (HIDDEN_BIT - 1)) | (field ? HIDDEN_BIT : 0);
    const int q = (field ? field : 1) - BIAS;

    /* All from `low` to `high` rounds to the value. The unit is a quarter of 10ᵏ, where k makes
     * that interval between 1 and 10 such powers wide. Below a power of two, doubles are closer. */
    const bool lopsided = c == HIDDEN_BIT && field > 1;
    const int k = (q * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    const int shift = q + log2_of_power(-k) + 1;
    const Wide power = power_of_ten(-k) + (k > 0 || -k > LAST_EXACT_POWER);
    const uint64_t middle = multiply_to_odd(power, 4 * c << shift);
    const uint64_t low = multiply_to_odd(power, (4 * c - 2 + lopsided) << shift) + c % 2;
    const uint64_t high = multiply_to_odd(power, (4 * c + 2) << shift) - c % 2;

    /* A multiple of ten if just one lies inside; else the nearest digits that do. The choice is as
     * good as random, so it is made with no branch. */
    const uint64_t ones = middle / 4, tens = ones / 10 * 10;
    const bool ten_below = low <= 4 * tens, ten_above = 4 * tens + 40 <= high;
    const bool one_below = low <= 4 * ones, one_above = 4 * ones + 4 <= high;
    const bool nearer_above = middle + ones % 2 > 4 * ones + 2;
    const uint64_t by_ones = ones + (one_above & (nearer_above | !one_below));
    const uint64_t by_tens = tens + 10 * (uint64_t)ten_above;
    const uint64_t shorter = (tens > 0) & (ten_below != ten_above);
    return (Decimal){by_ones + shorter * (by_tens - by_ones), k};
}

bool decimal_to_double(Decimal decimal, double *value)
{
    if (decimal.digits == 0) {
        *value = 0;
        return true;
    }
    if (decimal.exponent < LEAST_POWER || decimal.exponent > GREATEST_POWER)
        return false;
    /* The true product is less than 2 above this one. */
    const int zeros = __builtin_clzll(decimal.digits);
    const Wide product = multiply(power_of_ten(decimal.exponent), decimal.digits << zeros);
    const uint64_t upper = (uint64_t)(product >> 64);
    const int dropped = 62 - FRACTION_BITS + (int)(upper >> 63);
    const uint64_t half = UINT64_C(1) << (dropped - 1);
    const uint64_t nudged = (uint64_t)((product + 2) >> 64) & (2 * half - 1);
    const int field = log2_of_power(decimal.exponent) + 1 - zeros + dropped + BIAS;
    if (((uint64_t)(product + 2) <= 2 && nudged == half) || field < 1 || field > 2045)
        return false;
    const uint64_t significand = ((upper >> (dropped - 1)) + 1) / 2;
    const uint64_t bits = ((uint64_t)(field - 1) << FRACTION_BITS) + significand;
    memcpy(value, &bits, sizeof bits);
    return true;
}
