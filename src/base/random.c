#include "base/random.h"

#include <Random123/philox.h>

static philox4x64_ctr_t block(Random key, uint64_t index, uint64_t kind)
{
    const philox4x64_ctr_t counter = {{index, key.stream, kind, 0}};
    const philox4x64_key_t secret = {{key.seed, (uint64_t)key.purpose}};
    return philox4x64(counter, secret);
}

void random_fill(Random key, uint64_t first, size_t count, double *values)
{
    for (size_t i = 0; i < count;) {
        const philox4x64_ctr_t bits = block(key, (first + i) / 4, 0);
        for (uint64_t lane = (first + i) % 4; lane < 4 && i < count; lane++)
            values[i++] = ((double)(bits.v[lane] >> 12) + 0.5) * 0x1p-52;
    }
}

double random_uniform(Random key, uint64_t index)
{
    double value;
    random_fill(key, index, 1, &value);
    return value;
}

uint64_t random_bits(Random key, uint64_t index)
{
    return block(key, index, 1).v[0];
}

/* A Feistel network permutes the next power of four; walking its cycle comes back below n. */
size_t random_permute(uint64_t bits, size_t n, size_t i)
{
    unsigned half = 2;
    while (half < 32 && (uint64_t)1 << 2 * half < n)
        half++;
    const uint64_t mask = ((uint64_t)1 << half) - 1;
    do {
        uint64_t left = i >> half, right = i & mask;
        for (uint64_t round = 0; round < 6; round++) {
            uint64_t mixed = (bits + (right << 3 | round)) * 0x9e3779b97f4a7c15;
            mixed = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93;
            const uint64_t next = left ^ (mixed >> 32 & mask);
            left = right;
            right = next;
        }
        i = left << half | right;
    } while (i >= n);
    return i;
}
