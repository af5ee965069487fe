#!/bin/bash
# CMake finds other vendors' BLAS, LAPACK and ScaLAPACK. The libraries are stand-ins with the names
# and functions of the real ones; a program that calls them must link, and reach the right ones.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need cmake make cc ar gfortran

cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.18)
project(user C)
list(APPEND CMAKE_MODULE_PATH "$SOURCE/cmake")
find_package(Threads)
add_library(MPI::MPI_C INTERFACE IMPORTED)
set(MPI_C_FOUND TRUE)
set(mpi_flavour openmpi)
include(Algebra)
add_executable(user user.c)
target_link_libraries(user found::ALGEBRA)
END
cat >user.c <<'END'
#include <dlfcn.h>
#include <lapacke.h>
#include <stdio.h>

void pdgeqrf_(void);

int main(int count, char **words)
{
    if (count > 1) {
        pdgeqrf_();
        LAPACKE_dgeqp3(0, 0, 0, 0, 0, 0, 0);
    }
    for (const char **name = (const char *[]){"dgemm_", "dgeqp3_", "pdgeqrf_", 0}; *name; name++) {
        Dl_info found = {.dli_fname = "static"};
        dladdr(dlsym(RTLD_DEFAULT, *name), &found);
        printf("%s %s\n", *name, found.dli_fname);
    }
}
END

# library FILE FUNCTION...
library() {
    mkdir -p "$(dirname "$1")"
    printf 'void %s(void) {}\n' "${@:2}" | cc -shared -fPIC -xc -o "$1" -
}

# builds OPTION...: only the results for the algebra are dropped from the cache, which saves time.
builds() {
    exits 0 cmake -S . -B build -DCMAKE_C_FLAGS=-D_GNU_SOURCE -U'*BLA*' -U'*LAPACK*' -U'MKL_*' \
        -U'LINKS_*' "$@"
    exits 0 cmake --build build
    exits 0 build/user
}
blas=(sgemm_ dgemm_) lapack=(cheev_ dgeqp3_)

library flexi/lib/libflexiblas.so "${blas[@]}" "${lapack[@]}"
builds -DBLA_VENDOR=FlexiBLAS "-DCMAKE_PREFIX_PATH=$WORK/flexi"
has out '^dgemm_ .*libflexiblas'
has out '^dgeqp3_ .*libflexiblas'

library blis/lib/libblis.so "${blas[@]}"
builds -DBLA_VENDOR=FLAME "-DCMAKE_PREFIX_PATH=$WORK/blis"
has out '^dgemm_ .*libblis'

mkl=mkl/lib/intel64
library $mkl/libmkl_intel_lp64.so "${blas[@]}" "${lapack[@]}" LAPACKE_dgeqp3
library $mkl/libmkl_scalapack_lp64.so pdgeqrf_
for name in sequential core blacs_openmpi_lp64; do
    library "$mkl/libmkl_$name.so" "mkl_$name"
done
mkdir mkl/include
echo 'int LAPACKE_dgeqp3();' >mkl/include/mkl_lapacke.h
MKLROOT=$WORK/mkl builds -DBLA_VENDOR=Intel10_64lp_seq -UCMAKE_PREFIX_PATH
has out '^dgeqp3_ .*libmkl_intel_lp64'
has out '^pdgeqrf_ .*libmkl_scalapack_lp64'
ldd build/user >libraries
has libraries libmkl_blacs_openmpi_lp64
! grep liblapacke libraries || fail "MKL's own LAPACKE was passed over"

printf 'subroutine pdgeqrf\nprint *, 1\nend\n' >static.f90
gfortran -fPIC -c static.f90
ar rc libscalapack.a static.o
builds "-DSCALAPACK_LIBRARY=$WORK/libscalapack.a"
has out '^dgemm_ .*openblas'

# Cray's cc links LibSci to everything.
library cray/libsci.so "${blas[@]}" "${lapack[@]}" LAPACKE_dgeqp3 pdgeqrf_
cat >cray/cc <<END
#!/bin/sh
exec cc "\$@" -L"$WORK/cray" -Wl,-rpath,"$WORK/cray" -lsci
END
chmod +x cray/cc
rm -r build
builds "-DCMAKE_C_COMPILER=$WORK/cray/cc"
[ "$(grep -c libsci out)" = 3 ] || fail "$(cat out)"
