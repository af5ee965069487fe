#include "pce/kernels.h"

#ifdef __x86_64__
#define LANES 8
#define TARGET __attribute__((target("avx512f")))
#include "pce/kernels_body.h"
#include "pce/kernels_covariance.h"

const Kernels kernels_avx512 = {"AVX-512",         vector_dot,           vector_axpy,
                                vector_evaluate,   vector_design_matrix, vector_approach,
                                vector_covariance, vector_combine_rows,  vector_add_outer};
#endif
