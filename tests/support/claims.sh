# shellcheck shell=bash
# Claims about the JSON of `stats`.

# holds EXPRESSION...: each is true of the JSON in `out`, which is s, and whose first output is y.
holds() {
    "$PYTHON" - "$@" <<'EOF' || fail "$(cat out)"
import json, math, sys
s = json.load(open("out", encoding="utf-8"))
y = next(iter(s["outputs"].values()))
def near(got, expected, tolerance):
    got = list(got.values()) if isinstance(got, dict) else got
    return len(got) == len(expected) and all(abs(a - b) <= tolerance for a, b in zip(got, expected))
def within(interval, truth, width):
    return interval[0] <= truth <= interval[1] < interval[0] + width
def reaches(interval, truth, width):  # one 95% interval may miss, but not by half of its width
    low, high = interval
    return abs(truth - (low + high) / 2) < high - low < width
def keys(item):
    return {key: keys(part) for key, part in item.items()} if isinstance(item, dict) else None
for claim in sys.argv[1:]:
    assert eval(claim), claim
EOF
}

# study NAME [OPTION...]: runs the study on standard input.
study() {
    cat >"$1.yaml"
    exits 0 dalpce run "$1.yaml" --out "$@" --fresh
}
