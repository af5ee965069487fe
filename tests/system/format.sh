#!/bin/bash
# docs/format.md, held against the files by other programs than ours.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
# shellcheck source=tests/support/documents.sh
source "$SOURCE/tests/support/documents.sh"
need h5dump h5repack
need_python h5py numpy

# The example runs on a surrogate with a curved front, under the name that it expects.
printf 'model: {builtin: front}\nstop: {runs: 150}\n' >truss.yaml
exits 0 dalpce run truss.yaml
exits 0 h5dump truss.dalpce/surrogate.h5
dalpce runs truss.dalpce | dalpce predict truss.dalpce - >predicted.csv
example format.md python >example.py
cat >>example.py <<'END'
import re, struct, sys, zlib

table = np.loadtxt("predicted.csv", delimiter=",", skiprows=1)
assert len(table) == 150 and len(node["kind"]) > 1
assert max(abs(predict(row[:2]) - row[2]) for row in table) < 1e-7

page = open(sys.argv[1]).read()
def check(name, item):
    if isinstance(item, h5py.Dataset):
        assert item.attrs["crc32"] == zlib.crc32(item.astype(item.dtype)[:].tobytes()), name
        assert re.search(r"[`/]%s`" % name.split("/")[-1], page), name + " is not in the page"
with h5py.File("truss.dalpce/surrogate.h5", "r") as file:
    assert file.attrs["dalpce_format"] == 2
    file.visititems(check)

journal, at, ends = open("truss.dalpce/runs.journal", "rb").read(), 0, []
while at < len(journal):
    marker, kind, n, size, crc = struct.unpack_from("<4s4I", journal, at)
    assert marker == b"DLPJ" and crc == zlib.crc32(journal[at:at + 16])
    body = journal[at + 20:at + 20 + 8 * n + size]
    at += 24 + len(body)
    assert journal[at - 4:at] == struct.pack("<I", zlib.crc32(body))
    if kind == 4:
        ends.append(struct.unpack_from("<4d", body))
assert np.array_equal(ends, np.column_stack([np.arange(150), x, y]))
END
exits 0 "$PYTHON" example.py "$SOURCE/docs/format.md"

# The same on leaves with processes and log scales.
mkdir kernel
"$BUILD/tests/make_specimen" kernel/truss.dalpce uniform=1 fronts=0.3 held=0.3 logs=0.5 kernel=20
example format.md python >kernel/example.py
echo 'assert max(abs(predict(row) - value) for row, value in zip(x, y[:, 0])) < 1e-12' >>kernel/example.py
exits 0 env -C kernel "$PYTHON" example.py

# edit FILE STATEMENT: a copy of the surrogate, changed through h5py.
edit() {
    cp truss.dalpce/surrogate.h5 "$1"
    "$PYTHON" -c "import h5py
with h5py.File('$1', 'r+') as file: $2"
}

edit noted.h5 'file.attrs["project"] = "bridge"; file["mine"] = [1, 2]'
h5repack -f GZIP=6 -m 1 noted.h5 packed.h5
for file in noted.h5 packed.h5; do
    dalpce predict "$file" predicted.csv | cmp - predicted.csv
done

edit changed.h5 'file["surrogate/coefficient"][0] += 1e-9'
edit lacking.h5 'del file["surrogate/nodes/cut"]'
edit bare.h5 'del file["surrogate/weight"]'
edit foreign.h5 'del file.attrs["dalpce_format"]'
edit newer.h5 'file.attrs["dalpce_format"] = 3'
head -c 20000 noted.h5 >cut.h5
for case in 'changed.h5:does not match its checksum' 'lacking.h5:/surrogate/nodes/cut is missing' \
    'foreign.h5:not a dalpce surrogate' 'newer.h5:format 3.*newer release' 'cut.h5:cut off' \
    'bare.h5:/surrogate/weight is missing' 'truss.yaml:not an HDF5 file'; do
    exits 1 dalpce stats "${case%%:*}"
    has err "^dalpce: ${case%%:*}: .*${case#*:}"
    [ "$(wc -l <err)" = 1 ] || fail "more than one line: $(cat err)"
done

# A method's state that makes no sense, under a good checksum, costs no run.
for method in hp classic; do
    for mode in async batch; do
        study=(truss.yaml --set "method.name=$method" --set "schedule.mode=$mode" --out muddled)
        exits 0 dalpce run "${study[@]}" --fresh --set stop.runs=60
        dalpce runs muddled >before.csv
        "$PYTHON" -c "import h5py, zlib
with h5py.File('muddled/surrogate.h5', 'r+') as file:
    state = file['learner/state']
    state[len(state) // 2:] = -1
    state.attrs.modify('crc32', zlib.crc32(state[:].tobytes()))"
        exits 0 dalpce resume muddled --set stop.runs=80
        has err 'warning: .*state is damaged.*starts anew from the runs'
        has err 'runs +80 \(20 by this job\)'
        dalpce runs muddled | sed -n 1,61p | cmp - before.csv
        exits 0 dalpce resume muddled
        ! grep warning err || fail "the state is still damaged"
    done
done

# A newer checkpoint is no damage: the older one beside it must not take its place.
cp newer.h5 truss.dalpce/surrogate.h5
exits 1 dalpce resume truss.dalpce
has err 'newer release'
cmp newer.h5 truss.dalpce/surrogate.h5
