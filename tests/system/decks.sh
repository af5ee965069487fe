#!/bin/bash
# Definitions, computed outputs, picks, wildcards, and what `check` says of them.
# shellcheck disable=SC2016 # the solver's shell expands those
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
# shellcheck source=tests/support/documents.sh
source "$SOURCE/tests/support/documents.sh"

# shown NAME: the value that `check` has printed last.
shown() {
    awk -v name="$1" '$1 == name && $2 == "=" { value = $3 } END { print value }' out
}

# A solver's table goes by its header, with units too.
cat >wing.yaml <<'END'
inputs: [{name: a, distribution: uniform, lower: 1, upper: 3}]
outputs: [drag, lift]
model:
  command: printf 'lift [N],drag [N]\n1000,%s\n' {{a}}
stop: {runs: 30}
END
exits 0 dalpce check wing.yaml
near "$(shown drag)" 2 1e-7
near "$(shown lift)" 1000 0
has out 'drag = 2\.[0-9]{16}$'
[ ! -e wing.dalpce-check ] || fail "a good check leaves files"
exits 1 dalpce check wing.yaml --set 'outputs=[force, lift]'
has err "has 'lift' in the place of 'force'"
exits 1 dalpce check wing.yaml --set model.command=false --set model.keep=none
[ ! -e wing.dalpce-check ] || fail "keep: none leaves files"

# The header of a long table is far from its last row, and each row counts once.
long='echo lift,drag; seq -f "1000,%.0f" 900000'
exits 0 dalpce check wing.yaml --set "model.command=$long"
near "$(shown drag)" 900000 0
exits 0 dalpce check wing.yaml --set "model.command=$long" --set model.results.drag.pick=sum \
    --set 'model.results.lift={pattern: ",(.+0)$", pick: mean, after: "^1000,100$"}'
near "$(shown drag)" 405000450000 0
near "$(shown lift)" 450055 0
has out 'lift: 89990 matches'

cat >rod.yaml <<'END'
inputs:
  - {name: r, distribution: uniform, lower: 1, upper: 3}
  - {name: fy, distribution: uniform, lower: 40, upper: 60}
define:
  load: 10 * g
  g: 9.81
  area: pi * r^2
outputs: [{name: margin, value: fy - stress}, twice]
model:
  command: echo stress {{load / area}}; echo stress 0; echo {{2 * r}}
  results:
    stress: {pattern: 'stress (\S+)', pick: max}
stop: {runs: 20}
END
exits 0 dalpce check rod.yaml
near "$(shown area)" 12.5664 1e-4
near "$(shown margin)" 42.19345004 1e-6
has out 'stress: 2 matches in standard output, pick: max'
has out 'taken, line 1: stress 7.8065'
[ ! -s err ] || fail "a warning: $(cat err)"
exits 0 dalpce run rod.yaml
dalpce runs rod.dalpce >runs.csv
awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
    { r = $at["r"]; miss = $at["margin"] - $at["fy"] + 98.1 / (atan2(0, -1) * r * r)
      if (miss * miss > 1e-20 || $at["twice"] != 2 * r) bad = 1 }
    END { exit bad || NR != 21 }' runs.csv || fail "the runs are not the closed form"

# Old runs do not hold for other formulas.
exits 0 dalpce run rod.yaml --set 'outputs.margin.value=fy-stress'
exits 2 dalpce run rod.yaml --set define.g=1.62
has err 'define.g was 9.81, and is now 1.62'
exits 2 dalpce run rod.yaml --set model.results.stress.pick=2
has err 'pick was max, and is now 2'
exits 2 dalpce run rod.yaml --set 'outputs.margin.value=fy / stress' --accept-change
has err 'outputs.margin.value was'

# An import has the results, or else the outputs.
exits 0 dalpce check rod.yaml --set import=runs.csv
has out '20 runs to import, of which 0 failed'
printf 'r,fy,twice,stress,margin\n1,50,2,20,-1\n2,41,4,1,-1\n' >results.csv
exits 0 dalpce run rod.yaml --set import=results.csv --out imported
exits 0 dalpce runs imported
has out '1,50,30,2,'
has out '2,41,40,4,'

exits 1 dalpce check rod.yaml --set 'define.g=sqrt(-r)'
has err 'run 1 failed: g is not finite: sqrt\(-r\)'
exits 1 dalpce check rod.yaml --set 'model.command=echo {{log(-r)}}'
has err 'run 1 failed: \{\{log\(-r\)\}\} is not finite'
exits 1 dalpce check rod.yaml --set model.results.stress.pick=last --set 'outputs.margin.value=fy / stress'
has err 'margin is not finite'

# refused EDIT MESSAGE
refused() {
    sed "$1" rod.yaml >bad.yaml
    exits 2 dalpce check bad.yaml
    has err "$2"
}
refused 's/pi \* r/pi * R/' "bad.yaml:7: define.area: unknown name 'R'; did you mean 'r'"
refused 's/g: 9.81/g: load/' 'bad.yaml:5: define.load: .*circle: load needs g, which needs load'
refused 's/g: 9.81/g: twice/' "bad.yaml:6: define.g: unknown name 'twice'"
refused 's/g: 9.81/r: 1/' "bad.yaml:6: define.r: the name 'r' is used twice"
refused 's/fy - stress/fy - margin/' 'bad.yaml:8: outputs.margin.value: .*circle'
refused 's/fy - stress/min(fy, stress)/' 'bad.yaml:8: .*put quotes around the whole expression'
refused 's/fy - stress/fy/' "bad.yaml:12: model.results: unknown key 'stress'"
refused 's/pick: max/pick: 0/' 'bad.yaml:12: .*at least 1'
refused 's/pick: max/pick: largest/' "unknown rule 'largest'; expected one of: last, first"
refused 's/2 \* r/2 * radius/' "model.command: \{\{2 \* radius\}\}: unknown name 'radius'$"
refused 's/uniform, lower: 1,/constant,/' "put it under 'define'"
refused 's/uniform, lower: 1,/cauchy,/' "unknown distribution 'cauchy'; expected one of: uniform"

# A model that is no command has computed outputs too. At its medians Ishigami's function is 0.
echo '{model: {builtin: ishigami}, outputs: [{name: z, value: 2 * y + 5}], stop: {runs: 50}}' >z.yaml
exits 0 dalpce check z.yaml
near "$(shown z)" 5 1e-6

# Wildcards, in a folder whose own name looks like one.
mkdir -p 'case [1]/parts' && cp wing.yaml 'case [1]' && cd 'case [1]'
touch a.msh b.msh c.msh parts/d.inc 'odd[1].txt' odd1.txt old.out
exits 0 dalpce check wing.yaml --set model.keep=all --set model.results.lift.file=old.out \
    --set 'model.command=echo 1 | tee old.out' \
    --set 'model.files=["*.msh", "[ab].*", "odd[1].txt"]' \
    --set 'model.links=[c.msh, "parts/*", "*.out"]'
[ "$(find wing.dalpce-check/work/1.1 ! -type d ! -name 'std*' -printf '%f:%y\n' | sort | xargs)" = \
    'a.msh:f b.msh:f c.msh:l d.inc:l odd[1].txt:f old.out:f' ] || fail "other files than were named"
[ ! -s old.out ] || fail "a run wrote through a link"
exits 0 dalpce check wing.yaml --set 'model.files=*'
exits 2 dalpce check wing.yaml --set 'model.files=*.inp'
has err 'model.files: no file matches .*/\*\.inp'

# Hints.
for command in 'cat a.msh' 'cat ./a.msh' 'cat "$PWD/a.msh"' 'grep -sq x a.msh'; do
    exits 1 dalpce check wing.yaml --set "model.command=$command"
    has err 'a.msh lies beside the study, .* model.files'
done
for command in 'cat absent.msh' 'cat /nowhere/a.msh' 'echo too many parts; false' 'cat aa.msh'; do
    exits 1 dalpce check wing.yaml --set "model.command=$command"
    ! grep 'beside the study' err || fail "a hint for: $command"
done
printf '#!/bin/sh\r\necho 1 2\r\n' >'run it'
printf 'if true; then\r\n  echo 1 2\r\nfi\r\n' >plain
chmod +x 'run it'
for command in '"./run it" {{a}}' '[./run it]' 'sh -e plain' 'true && sh "$DALPCE_STUDY_DIR/plain"'; do
    exits 1 dalpce check wing.yaml --set "model.command=$command"
    has err '(run it|plain) has Windows line ends'
done
exits 1 dalpce check wing.yaml --set model.files=plain --set 'model.command=cat plain'
! grep 'Windows' err || fail "a hint for a file that is no script"
