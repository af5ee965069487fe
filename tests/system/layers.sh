#!/bin/bash
# The check of the layers finds each kind of fault.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"

mkdir -p src/{base,pce,model,store,extra,learn/{core,hp/{state,fit},paper/classic}} include
touch src/extra/any.c
echo '#include "learn/hp/fit/leaf.h"' >src/learn/hp/state/below.c
echo '#include "learn/hp/state/cell.h"' | tee src/learn/hp/fit/fine.c >src/learn/paper/classic/apart.c
echo '#include "pce/a.h"' | tee src/base/upward.c src/pce/b.h >src/store/fine.c
echo '#include "pce/b.h"' >src/pce/a.h
echo '#include "model/model.h"' >src/store/sideways.c
echo '#include <hdf5.h>' | tee src/store/allowed.c >src/model/foreign.c
echo 'MPI_Barrier(ranks);' >src/pce/call.c
exits 1 bash "$SOURCE/.ci/layers" "$WORK"
for fault in upward.c sideways.c foreign.c call.c below.c apart.c src/extra 'include each other'; do
    has out "$fault"
done
! grep -E 'fine.c|allowed.c' out || fail "sound files are blamed"
