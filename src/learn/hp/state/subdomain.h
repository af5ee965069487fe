/* Where a node of the tree lies, and the polynomials that are used there. */
#ifndef LEARN_HP_STATE_SUBDOMAIN_H
#define LEARN_HP_STATE_SUBDOMAIN_H

#include "learn/hp/state/sample.h"
#include "pce/pce.h"

enum { DEEPEST_REGION = 64 };

/* A front above the node, and the side that the node is on. */
typedef struct Wall {
    const Pce *level;
    size_t side;
} Wall;

/* The part of a box in the chart that is within all the walls. */
typedef struct Region {
    const Sample *sample;
    size_t depth, walls;
    Wall wall[DEEPEST_REGION];
    double lower[LIMIT_INPUTS], upper[LIMIT_INPUTS];
    size_t probes;
    size_t *probe; /* the sample's probes that are inside */
} Region;

/* The lists of probes live in `scratch`. */
Status region_whole(const Sample *sample, Scratch *scratch, Region *region);
Status region_cut_plane(const Region *region, size_t axis, double cut, Scratch *scratch,
                        Region part[2]);

/* While a new front has no level set, its sides have no probes. */
Status region_cut_front(const Region *region, const Pce *level, Scratch *scratch, Region part[2]);

void region_pack(const Region *region, Pack *pack);

/* `level` gets the walls' level sets, which the caller frees. */
Status region_unpack(Unpack *from, const Sample *sample, Scratch *scratch, Region *region,
                     Pce *level[DEEPEST_REGION]);

double region_box_mass(const Region *region);
bool region_within_walls(const Region *region, const double *t);

/* The box in the unit cube. */
void region_unit_box(const Region *region, double *lower, double *upper);

/* One term, the constant, with recurrences up to `degree` at most that are orthonormal on the box.
 */
Status region_basis(const Region *region, size_t degree, Pce **basis);

/* A small dense polynomial: linear in every input, and of a total degree in the `curved` inputs
 * of most importance, with or without the products of different inputs. */
typedef struct Form {
    size_t degree, curved;
    bool mixed;
} Form;

size_t form_count_terms(Form form, size_t dim);

/* Its coefficients are 0. */
Status region_polynomial(const Region *region, Form form, const double *importance, Pce **pce);

#endif
