/* For any processor: two lanes are SSE2 on x86-64 and NEON on ARM, and scalar code elsewhere. */
#define LANES 2
#define TARGET
#include "pce/kernels_body.h"
#include "pce/kernels_covariance.h"

const Kernels kernels_plain = {"plain",           vector_dot,           vector_axpy,
                               vector_evaluate,   vector_design_matrix, vector_approach,
                               vector_covariance, vector_combine_rows,  vector_add_outer};
