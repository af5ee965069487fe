#include "pce/kernels.h"

const Kernels *kernels = &kernels_plain;

const Kernels *kernels_available(size_t number)
{
#ifdef __x86_64__
    __builtin_cpu_init();
    const Kernels *const table[] = {
        &kernels_plain,
        __builtin_cpu_supports("avx2") ? &kernels_avx2 : NULL,
        __builtin_cpu_supports("avx512f") ? &kernels_avx512 : NULL,
    };
#else
    const Kernels *const table[] = {&kernels_plain};
#endif
    return number < sizeof table / sizeof table[0] ? table[number] : NULL;
}

__attribute__((constructor)) static void choose_kernels(void)
{
    for (size_t number = 0; kernels_available(number); number++)
        kernels = kernels_available(number);
}
