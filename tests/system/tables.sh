#!/bin/bash
# From a table to a surrogate and back: import, predict, validate, runs and subdomains.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
# shellcheck source=tests/support/documents.sh
source "$SOURCE/tests/support/documents.sh"

# cell FILE ROW NAME
cell() {
    awk -F, -v row="$2" -v name="$3" 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
        NR == row + 1 { print $at[name] }' "$1"
}

# figure KEY: from the JSON in the file out
figure() {
    awk -v key="\"$1\":" '$1 == key { sub(/,$/, "", $2); print $2; exit }' out
}

# y = F / 1e5 + 10 delta², as a German spreadsheet saves it, with one row of each odd kind.
example tables.md yaml >study.yaml
awk 'BEGIN {
    print "Versuche;;\n;;\nY;Delta [m];F [N]"
    for (i = 1; i <= 60; i++) {
        F = 40000 + 12000 * i; delta = (i * 37 % 61 - 30) / 80
        printf "%.17g;%.17g;%d\n", F / 1e5 + 10 * delta * delta, delta, F
    }
    print "1;0;100000\n1;0;100000\n#NV;0.1;200000\n5;0.7;100000"
}' | sed 's/\./,/g; s/$/\r/' | iconv -t UTF-16 >earlier.csv
exits 0 dalpce run study.yaml --out fit
has err 'out of range.*: 1 .*earlier.csv:67: delta = 0.7'
has err 'count once: 1'

exits 0 dalpce runs fit
mv out runs.csv
[ "$(wc -l <runs.csv)" = 63 ] || fail "not 62 runs: $(cat runs.csv)"
has runs.csv '^F,delta,y,run,status,source,attempts,reason,left_out$'
has runs.csv '^200000,0.1,nan,62,failed,import,'

printf '0.2 3e5\n0 1e6\n' | sed '1i # delta F' | exits 0 dalpce predict fit/surrogate.h5 - --error
has out '^F,delta,y,y_error$'
near "$(cell out 1 y)" 3.4 1e-9
near "$(cell out 1 y_error)" 0 1e-9
near "$(cell out 2 y)" 7.726 1e-9
has err 'outside.*: 1 .*standard input:3: F = 1000000'

printf 'F,delta\n1e5,0\n2e5,oops\n' >bad.csv
exits 2 dalpce predict fit bad.csv
has err "bad.csv:3: delta is 'oops'"
[ ! -s out ] || fail "rows were written before the fault"
exits 2 dalpce predict fit missing.csv
exits 2 dalpce predict fit fit/surrogate.h5
has err 'not a text file'

# Errors of 1, -1 and 0 on values with the variance 1.
printf 'F,delta,y\n1e5,0,2\n4e5,0,3\n4e5,0,4\n5e5,0,nan\n9e5,0,9\n' >check.csv
exits 0 dalpce validate fit check.csv --json
near "$(figure error)" 0.666666667 1e-8
near "$(figure largest_error)" 1 1e-8
[ "$(figure points) $(figure failed)" = "3 1" ] || fail "wrong counts: $(cat out)"
has err 'left out: 1'
exits 2 dalpce validate fit --runs 10
has err 'no model'

# Var(F / 1e5) = 7.41² / 12 and Var(10 delta²) = 100 × 0.4⁴ × 4 / 45.
exits 0 dalpce subdomains fit
has out '^y,0,box,1,61,'
near "$(cell out 1 mean)" 4.554333333 1e-8
near "$(cell out 1 F_first)" 0.95262448 1e-7
[ "$(cell out 1 F_lower) $(cell out 1 delta_upper)" = "31600 0.4" ] || fail "bounds: $(cat out)"

# classic works on the unit cube; its boxes must tile the range in the user's units.
example study.md yaml builtin >shift.yaml
exits 0 dalpce run shift.yaml --set method=classic --set inputs.x3.upper=5
exits 0 dalpce subdomains shift.dalpce
awk -F, 'NR > 1 { mass += $4; gap = ($12 - $11) * ($14 - $13) * ($16 - $15) / 5 - $4
                  if (gap * gap > 1e-24) exit 1 }
         END { if (NR < 4 || (mass - 1) ^ 2 > 1e-24) exit 1 }' out || fail "no tiling: $(cat out)"

# Fresh runs are the same alone and on workers, and the same again from their table.
exits 0 dalpce validate shift.dalpce --runs 50 --save fresh.csv
mv out alone
exits 0 mpirun -np 3 dalpce validate shift.dalpce --runs 50
cmp out alone || fail "workers gave another result"
exits 0 dalpce validate shift.dalpce fresh.csv
cmp out alone || fail "the saved runs gave another result"
awk -F, 'NR > 1 && ($1 > 0.61 || $2 > 0.61) && $3 != $4 { exit 1 } END { if (NR != 51) exit 1 }' \
    fresh.csv || fail "these are not the model's runs: $(cat fresh.csv)"
exits 2 dalpce validate shift.dalpce --runs 50 --save fresh.csv
has err 'File exists'

# The manual's first study: correlated inputs through a command.
example study.md yaml inputs >bar.yaml
exits 0 dalpce run bar.yaml
printf '4e5,12e9,0.06\n' | exits 0 dalpce predict bar.dalpce -
near "$(cell out 1 strain)" 5.5555556e-4 1e-7
[ ! -s err ] || fail "a warning for an ordinary point: $(cat err)"

# E in GPa is in the range of a lognormal input, and the ends of a uniform one are not remote.
printf 'F,E,A,strain\n31.6e3,12e9,0.06,1\n4e5,12,0.06,2\n772.6e3,12e9,0.06,3\n' >units.csv
for command in predict validate; do
    exits 0 dalpce "$command" bar.dalpce units.csv
    has err 'far out.*: 1 .*units.csv:3: E = 12,'
done
exits 0 dalpce check bar.yaml --set import=units.csv
has out 'far out.*: 1 .*units.csv:3: E = 12,'
