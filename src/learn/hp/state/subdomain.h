/* Where a node of the tree lies, and the polynomials that are used there. */
#ifndef LEARN_HP_STATE_SUBDOMAIN_H
#define LEARN_HP_STATE_SUBDOMAIN_H

#include "learn/hp/model/training.h"
#include "learn/hp/state/sample.h"
#include "pce/pce.h"

enum { DEEPEST_SUBDOMAIN = 64 };

/* A front above the node, and the side that the node is on. */
typedef struct FrontSide {
    const Pce *level;
    size_t side;
} FrontSide;

/* The part of a box in the chart that is on the right side of every front above it. */
typedef struct Subdomain {
    const Sample *sample;
    Effort effort; /* of the fits in it */
    size_t depth, fronts;
    FrontSide front[DEEPEST_SUBDOMAIN];
    double lower[LIMIT_INPUTS], upper[LIMIT_INPUTS];
    size_t probes;
    size_t *probe; /* the sample's probes that are inside */
} Subdomain;

/* The lists of probes live in `scratch`. */
Status subdomain_whole(const Sample *sample, Scratch *scratch, Subdomain *domain);
Status subdomain_cut_plane(const Subdomain *domain, size_t axis, double cut, Scratch *scratch,
                           Subdomain part[2]);

/* While a new front has no level set, its sides have no probes. */
Status subdomain_cut_front(const Subdomain *domain, const Pce *level, Scratch *scratch,
                           Subdomain part[2]);

void subdomain_pack(const Subdomain *domain, Pack *pack);

/* `level` gets the level sets of the fronts, which the caller frees. */
Status subdomain_unpack(Unpack *from, const Sample *sample, Scratch *scratch, Subdomain *domain,
                        Pce *level[DEEPEST_SUBDOMAIN]);

double subdomain_box_mass(const Subdomain *domain);
bool subdomain_within_fronts(const Subdomain *domain, const double *t);

/* Whether a point is in the box too. */
bool subdomain_holds(const Subdomain *domain, const double *t);

/* The box in the unit cube. */
void subdomain_unit_box(const Subdomain *domain, double *lower, double *upper);

/* One term, the constant, with recurrences up to `degree` at most that are orthonormal on the box.
 */
Status subdomain_basis(const Subdomain *domain, size_t degree, Pce **basis);

/* A small dense polynomial: linear in every input, and of a total degree in the `curved` inputs
 * of most importance, with or without the products of different inputs. */
typedef struct Form {
    size_t degree, curved;
    bool mixed;
} Form;

size_t form_count_terms(Form form, size_t dim);

/* Its coefficients are 0. */
Status subdomain_polynomial(const Subdomain *domain, Form form, const double *importance,
                            Pce **pce);

#endif
