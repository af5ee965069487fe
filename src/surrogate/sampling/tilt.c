#include "surrogate/sampling/tilt.h"

#include <math.h>

/* Larger ones reach heavier tails, and leave fewer points for the bulk. */
static const double largest_shift = 2.5, largest_width = 2;

/* An axis is left alone if shift² + (width² - 1)² is less. That much is a pilot sample's noise. */
static const double least_change = 0.02;

static const double least_share = 0x1p-53;

void active_axes_init(ActiveAxes *active, size_t dim, const size_t *degree)
{
    active->count = 0;
    for (size_t j = 0; j < dim; j++)
        if (degree[j] > 0)
            active->axis[active->count++] = j;
}

bool needs_tilt(const Tree *tree)
{
    for (size_t i = 0; i < tree->count * tree->dim; i++) {
        const Node *node = &tree->node[i / tree->dim];
        if (node->kind == NODE_LEAF && node->link != LINK_IDENTITY &&
            isinf(tree->upper[i] - tree->lower[i]))
            return true;
    }
    return false;
}

static bool is_unbounded(const Box *box, size_t axis)
{
    return isinf(box->lower[axis]) || isinf(box->upper[axis]);
}

void tilt_points(const Tilt *tilt, const Box *box, const ActiveAxes *active, size_t count,
                 double *u, size_t stride, double *weight)
{
    for (size_t a = 0; tilt->any && a < active->count; a++) {
        const size_t j = active->axis[a];
        if (tilt->width[j] == 0 || !is_unbounded(box, j))
            continue;
        for (size_t i = 0; i < count; i++) {
            const double score = normal_quantile(u[i * stride + a]);
            const double z = tilt->shift[j] + tilt->width[j] * score;
            u[i * stride + a] = fmin(fmax(erfc(-z * M_SQRT1_2) / 2, least_share), 1 - least_share);
            weight[i] *= tilt->width[j] * exp((score * score - z * z) / 2);
        }
    }
}

static double weighted_mean(size_t count, const double *weight, const double *y)
{
    double sum = 0, total = 0;
    for (size_t i = 0; i < count; i++) {
        sum += weight[i] * y[i];
        total += weight[i];
    }
    return sum / total;
}

void tilt_fit(const Box *box, const ActiveAxes *active, size_t count, const double *u,
              const double *weight, const double *y, Tilt *tilt)
{
    const double mean = weighted_mean(count, weight, y);
    *tilt = (Tilt){0};
    for (size_t a = 0; a < active->count; a++) {
        const size_t j = active->axis[a];
        double total = 0, first = 0, second = 0;
        for (size_t i = 0; is_unbounded(box, j) && i < count; i++) {
            const double part = weight[i] * (y[i] - mean) * (y[i] - mean);
            const double z = normal_quantile(u[i * active->count + a]);
            total += part;
            first += part * z;
            second += part * z * z;
        }
        if (!(total > 0) || !isfinite(second))
            continue;
        const double shift = first / total / 2;
        const double variance = fmax((1 + second / total) / 2 - shift * shift, 1);
        if (shift * shift + (variance - 1) * (variance - 1) < least_change)
            continue;
        tilt->any = true;
        tilt->shift[j] = fmin(fmax(shift, -largest_shift), largest_shift);
        tilt->width[j] = fmin(sqrt(variance), largest_width);
    }
}
