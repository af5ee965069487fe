#include "pce/kernels.h"

#ifdef __x86_64__
#define LANES 4
#define TARGET __attribute__((target("avx2")))
#include "pce/kernels_body.h"
#include "pce/kernels_covariance.h"

const Kernels kernels_avx2 = {
    "AVX2",          vector_dot,        vector_axpy,         vector_evaluate, vector_design_matrix,
    vector_approach, vector_covariance, vector_combine_rows, vector_add_outer};
#endif
