#!/bin/bash
# The distributed least squares agrees with LAPACK on grids of every shape.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need mpirun

exits 0 mpirun -np 6 "$BUILD/tests/scalapack_against_lapack"
for grid in '1 x 1' '2 x 1' '1 x 2' '3 x 1' '2 x 2' '4 x 1' '3 x 2' '2 x 3' '6 x 1'; do
    has out "^$grid ranks agree"
done
[ "$(grep -c 'rank-deficient' out)" = 10 ] || fail "cases are missing: $(cat out)"
