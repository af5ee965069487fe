#!/bin/bash
# Cross-compiles for aarch64 and runs unit tests under qemu, by default those of the numerics. On
# Debian, with gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user installed:
#
#     bash tests/soak/aarch64.sh FOLDER [SUITE...]
#
# Debian's arm64 libraries are unpacked in FOLDER, and the system's packages stay as they are.
set -euo pipefail
source=$(realpath "$(dirname "$0")/../..")
mkdir -p "${1:?usage: aarch64.sh FOLDER [SUITE...]}"
folder=$(realpath "$1") root=$(realpath "$1")/root
shift
[ $# -gt 0 ] || set -- kernels number distribution tails space basis fit growing geometry statistics

unpack_libraries() {
    mkdir -p "$folder"/apt/{lists,archives}/partial "$root"
    : >"$folder/apt/status"
    local apt=(apt-get -qq -o "Dir::State=$folder/apt" -o "Dir::State::status=$folder/apt/status"
        -o "Dir::Cache=$folder/apt" -o APT::Architecture=arm64 -o APT::Architectures=arm64)
    "${apt[@]}" update
    "${apt[@]}" install --yes --download-only --no-install-recommends libopenmpi-dev libhdf5-dev \
        libopenblas-dev liblapacke-dev libscalapack-openmpi-dev libyaml-dev libjansson-dev \
        zlib1g-dev librandom123-dev check libgsl-dev
    local package link
    for package in "$folder"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$root"
    done
    find "$root" -type l -lname '/*' | while read -r link; do
        ln -sfn "$root$(readlink "$link")" "$link"
    done
    touch "$folder/unpacked"
}
[ -e "$folder/unpacked" ] || unpack_libraries

lib=$root/usr/lib/aarch64-linux-gnu
libraries=$lib/openblas-pthread:$lib:$root/lib/aarch64-linux-gnu
export PKG_CONFIG_LIBDIR=$lib/pkgconfig PKG_CONFIG_SYSROOT_DIR=$root
cmake -S "$source" -B "$folder/build" -DDALPCE_WERROR=ON -DCMAKE_SYSTEM_NAME=Linux \
    -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc \
    -DCMAKE_SYSROOT="$root" -DCMAKE_EXE_LINKER_FLAGS="-Wl,-rpath-link,$libraries" \
    -DCMAKE_FIND_ROOT_PATH_MODE_{LIBRARY,INCLUDE,PACKAGE}=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
    -DHDF5_C_COMPILER_EXECUTABLE=/bin/false -DMPI_SKIP_COMPILER_WRAPPER=ON -DMPI_SKIP_GUESSING=ON \
    -DMPI_C_HEADER_DIR="$lib/openmpi/include" -DMPI_C_LIB_NAMES=mpi \
    -DMPI_mpi_LIBRARY="$lib/openmpi/lib/libmpi.so" \
    -DOPENBLAS_LIBRARY="$lib/openblas-pthread/libopenblas.so" >"$folder/configure.log"
cmake --build "$folder/build" --parallel 2 --target dalpce "${@/#/unit_}" >"$folder/build.log"
for suite; do
    qemu-aarch64 -L "$root" -E "LD_LIBRARY_PATH=$libraries" -U OPENBLAS_CORETYPE \
        "$folder/build/tests/unit_$suite"
done
