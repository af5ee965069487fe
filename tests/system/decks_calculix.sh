#!/bin/bash
# A bar that hangs under its own weight, in CalculiX. The stress at the depth z is rho g (L - z).
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
# shellcheck source=tests/support/documents.sh
source "$SOURCE/tests/support/documents.sh"
need ccx

{
    echo '*NODE, NSET=NALL'
    for level in 0 1 2 3 4; do
        for corner in '1, 0, 0' '2, SIDE, 0' '3, SIDE, SIDE' '4, 0, SIDE'; do
            echo "$level${corner//SIDE/'{{side:%.12e}}'}, {{L * $level / 4:%.12e}}"
        done
    done
    cat <<'END'
*INCLUDE, INPUT=elements.inc
*MATERIAL, NAME=STEEL
*ELASTIC
210000, 0
*DENSITY
{{rho:%.12e}}
*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL
*STEP
*STATIC
*DLOAD
EALL, GRAV, {{g}}, 0, 0, 1
*NODE PRINT, NSET=NALL
U
*EL PRINT, ELSET=EALL
S
*EL PRINT, ELSET=EALL
E
*END STEP
END
} >bar.inp.in
{
    echo '*ELEMENT, TYPE=C3D8, ELSET=EALL'
    for e in 1 2 3 4; do echo "$e$(printf ', %s' $((e - 1)){1..4} "$e"{1..4})"; done
    printf '*BOUNDARY\n' && printf '%s, 1, 3\n' 1 2 3 4
} >elements.inc
example coupling.md yaml inputs >bar.yaml

# The top element's stress is that at its middle, 7/8 of rho g L.
exits 0 dalpce check bar.yaml
has out 'stress: 32 matches in bar.dat, pick: absmax'
has out 'taken, line [0-9]+: 1 +1 '
near "$(awk '$1 == "margin" { print $3 }' out)" 100.23512 1e-3
[ ! -s err ] || fail "a warning: $(cat err)"
exits 0 dalpce run bar.yaml --set stop.runs=20
dalpce runs bar.dalpce | awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
    { weight = $at["rho"] * 9810 * $at["L"]
      a = ($at["fy"] - $at["margin"]) / (weight * 7 / 8) - 1
      b = $at["stretch"] / (weight * $at["L"] / 420000) - 1
      if (!(a * a + b * b < 1e-8)) bad = 1 }
    END { exit bad || NR != 21 }' || fail "the runs are not the closed form"

# Without its bounds the pattern ends in the table of strains, and check shows that.
exits 0 dalpce check bar.yaml --set model.results.stress.after= --set model.results.stress.until= \
    --set model.results.stress.pick=
has out 'stress: 64 matches in bar.dat, pick: last'
has out 'first, line [0-9]+: 1 +1 .*E\+02'
has out 'taken, line [0-9]+: 4 +8 .*E-05'

exits 1 dalpce check bar.yaml --set model.files=
has err 'elements.inc lies beside the study'

# ccx drops the exponent of a bare density.
sed -i 's/{{rho:%.12e}}/{{rho}}/' bar.inp.in
dalpce check bar.yaml >out 2>err || true
has err 'bar.inp.in:27: \{\{rho\}\} gives numbers as long as .* CalculiX .* 20: give a format'
[ "$(grep -c 'gives numbers' err)" = 1 ] || fail "a warning for a short number: $(cat err)"
! grep 'margin = 100\.2' out || fail "the check met a short number"
