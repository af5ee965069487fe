/* The shallow von Mises truss: two hinged bars that snap through under a sudden load. */
#ifndef MODEL_BUILTIN_TRUSS_H
#define MODEL_BUILTIN_TRUSS_H

/* The height of the apex in m, two seconds after the downward `load` in N is put on it. The left
 * bar starts with a bow of `imperfection` m, positive upward. */
double truss_height(double load, double imperfection);

#endif
