#include "pce/gram.h"

#include "pce/kernels.h"

#include <math.h>
#include <string.h>

void gram_add(Columns a, const double *weight, double *work, double *gram)
{
    for (size_t k = 0; k < a.size; k++) {
        const double *column = a.value + k * a.stride;
        for (size_t i = 0; weight && i < a.rows; i++)
            work[i] = weight[i] * column[i];
        for (size_t m = 0; m <= k; m++)
            gram[k * a.size + m] += dot(a.rows, weight ? work : column, a.value + m * a.stride);
    }
}

void columns_times(Columns a, const double *x, double *product)
{
    memset(product, 0, a.rows * sizeof *product);
    for (size_t k = 0; k < a.size; k++)
        axpy(a.rows, x[k], a.value + k * a.stride, product);
}

void columns_dot(Columns a, const double *y, double *product)
{
    for (size_t k = 0; k < a.size; k++)
        product[k] = dot(a.rows, a.value + k * a.stride, y);
}

static double short_dot(size_t count, const double *x, const double *y)
{
    if (count >= 16)
        return dot(count, x, y);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += x[i] * y[i];
    return sum;
}

void gram_factor(size_t size, double ridge, double *gram)
{
    for (size_t k = 0; k < size; k++) {
        double *row = gram + k * size;
        for (size_t m = 0; m < k; m++)
            row[m] = (row[m] - short_dot(m, row, gram + m * size)) / gram[m * size + m];
        const double least = ridge * row[k] + 1e-200, pivot = row[k] - short_dot(k, row, row);
        row[k] = sqrt(pivot > 0 ? pivot + least : least);
    }
}

void gram_whiten(size_t size, const double *factor, double *x)
{
    for (size_t k = 0; k < size; k++)
        x[k] = (x[k] - short_dot(k, factor + k * size, x)) / factor[k * size + k];
}

void gram_solve(size_t size, const double *factor, double *x)
{
    gram_whiten(size, factor, x);
    for (size_t k = size; k-- > 0;) {
        x[k] /= factor[k * size + k];
        for (size_t m = 0; m < k; m++)
            x[m] -= factor[k * size + m] * x[k];
    }
}
