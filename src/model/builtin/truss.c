/* Explicit dynamics of a chain of lumped masses, joined by axial and rotational springs.
 *
 * Segment s joins nodes s and s + 1. The loops have fixed lengths and no branches, so that the
 * compiler turns them into vector code. */
#include "model/builtin/truss.h"

#include <math.h>

/* The loader picks a version. They all give the same bits, since no sum is reordered. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define FOR_EACH_VECTOR_WIDTH __attribute__((target_clones("avx2", "default")))
#else
#define FOR_EACH_VECTOR_WIDTH
#endif
#define INLINED __attribute__((always_inline)) inline

enum { APEX = 10, SEGMENTS = 2 * APEX, NODES = SEGMENTS + 1, STEPS = 20000 };

static const double half_span = 5, rise = 1; /* m */
static const double side = 0.25;             /* of the square section, m */
static const double modulus = 12e9;          /* Pa */
static const double density = 800;           /* kg/m³ */
static const double damping = 11;            /* 1/s */
static const double time_step = 1e-4;        /* s */

typedef struct Truss {
    double x[NODES], y[NODES], vx[NODES], vy[NODES];
    double kick[NODES];                      /* the velocity that 1 N adds in a step */
    double spring[NODES], rest_angle[NODES]; /* no spring at the supports and the apex */
    double axial[SEGMENTS];                  /* EA/l₀ */
} Truss;

/* The shape at one instant. The last tangent is zero: it gives the loops an even length. */
typedef struct Shape {
    double length[SEGMENTS], inverse_length[SEGMENTS];
    double tx[NODES], ty[NODES]; /* unit tangents */
    double angle[NODES];         /* the turn from segment n - 1 to segment n */
} Shape;

/* The angle between unit vectors is θ = 2 atan t, with t = sin θ / (1 + cos θ). This is the [5/4]
 * Padé form of atan, within 1e-7 for |θ| < 0.7. */
static double turn(double sine, double cosine)
{
    const double w = 1 + cosine, s2 = sine * sine, w2 = w * w;
    return 2 * sine * (945 * w2 * w2 + s2 * (735 * w2 + 64 * s2)) /
           (w * (945 * w2 * w2 + s2 * (1050 * w2 + 225 * s2)));
}

INLINED static void measure(const Truss *restrict truss, Shape *restrict shape)
{
    for (int s = 0; s < SEGMENTS; s++) {
        const double dx = truss->x[s + 1] - truss->x[s], dy = truss->y[s + 1] - truss->y[s];
        shape->length[s] = sqrt(dx * dx + dy * dy);
        shape->inverse_length[s] = 1 / shape->length[s];
        shape->tx[s] = dx * shape->inverse_length[s];
        shape->ty[s] = dy * shape->inverse_length[s];
    }
    const double *tx = shape->tx, *ty = shape->ty;
    for (int n = 1; n < NODES; n++)
        shape->angle[n] =
            turn(tx[n - 1] * ty[n] - ty[n - 1] * tx[n], tx[n - 1] * tx[n] + ty[n - 1] * ty[n]);
}

static void place_nodes(Truss *truss, double imperfection)
{
    const double bar = hypot(half_span, rise);
    for (int n = 0; n < NODES; n++) {
        const double along = (double)n / APEX;
        const double bow = n < APEX ? imperfection * sin(M_PI * along) : 0;
        truss->x[n] = half_span * along - bow * rise / bar;
        truss->y[n] = rise * (1 - fabs(1 - along)) + bow * half_span / bar;
    }
}

/* Takes the present shape as free of stress. */
static void set_properties(Truss *truss, const Shape *shape)
{
    const double area = side * side, inertia = area * area / 12;
    for (int s = 0; s < SEGMENTS; s++)
        truss->axial[s] = modulus * area / shape->length[s];
    for (int n = 1; n < SEGMENTS; n++) {
        const double share = (shape->length[n - 1] + shape->length[n]) / 2;
        truss->kick[n] = time_step / (density * area * share) / (1 + damping * time_step / 2);
        truss->spring[n] = n == APEX ? 0 : modulus * inertia / share;
        truss->rest_angle[n] = shape->angle[n];
    }
}

/* Segment s pulls on its first node with N t + V n and on its second with the opposite, where
 * N = EA (l/l₀ - 1), V = (Mₛ₊₁ - Mₛ)/l and n is t turned clockwise. Then central differences:
 * (1 + cΔt/2) v⁺ = (1 - cΔt/2) v⁻ + Δt f/m. */
INLINED static void advance(Truss *restrict truss, const Shape *restrict shape, double load)
{
    const double stiffness = modulus * side * side;
    const double decay = (1 - damping * time_step / 2) / (1 + damping * time_step / 2);
    double moment[NODES], fx[NODES], fy[NODES];
    moment[0] = fx[SEGMENTS] = fy[SEGMENTS] = 0;
    for (int n = 1; n < NODES; n++)
        moment[n] = truss->spring[n] * (shape->angle[n] - truss->rest_angle[n]);
    for (int s = 0; s < SEGMENTS; s++) {
        const double normal = truss->axial[s] * shape->length[s] - stiffness;
        const double shear = (moment[s + 1] - moment[s]) * shape->inverse_length[s];
        fx[s] = normal * shape->tx[s] + shear * shape->ty[s];
        fy[s] = normal * shape->ty[s] - shear * shape->tx[s];
    }
    static const double loaded[NODES] = {[APEX] = 1};
    for (int n = 1; n < NODES; n++) {
        const double force_x = fx[n] - fx[n - 1], force_y = fy[n] - fy[n - 1] - load * loaded[n];
        truss->vx[n] = decay * truss->vx[n] + truss->kick[n] * force_x;
        truss->vy[n] = decay * truss->vy[n] + truss->kick[n] * force_y;
        truss->x[n] += time_step * truss->vx[n];
        truss->y[n] += time_step * truss->vy[n];
    }
}

FOR_EACH_VECTOR_WIDTH static void integrate(Truss *truss, Shape *shape, double load)
{
    for (int step = 0; step < STEPS; step++) {
        measure(truss, shape);
        advance(truss, shape, load);
    }
}

double truss_height(double load, double imperfection)
{
    Truss truss = {0};
    Shape shape = {0};
    place_nodes(&truss, imperfection);
    measure(&truss, &shape);
    set_properties(&truss, &shape);
    integrate(&truss, &shape, load);
    return truss.y[APEX];
}
