#!/bin/bash
# The check of the layers finds each kind of fault.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"

mkdir -p src/{base,pce,model,store,extra} include
echo '#include "pce/a.h"' | tee src/base/upward.c src/pce/b.h >src/store/fine.c
echo '#include "pce/b.h"' >src/pce/a.h
echo '#include "model/model.h"' >src/store/sideways.c
echo '#include <hdf5.h>' | tee src/store/allowed.c >src/model/foreign.c
echo 'MPI_Barrier(ranks);' >src/pce/call.c
exits 1 bash "$SOURCE/.ci/layers" "$WORK"
for fault in upward.c sideways.c foreign.c call.c src/extra 'include each other'; do
    has out "$fault"
done
! grep -E 'fine.c|allowed.c' out || fail "sound files are blamed"
