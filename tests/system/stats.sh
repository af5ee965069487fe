#!/bin/bash
# `stats` on real studies, against the known answers of their models.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
# shellcheck source=tests/support/claims.sh
source "$SOURCE/tests/support/claims.sh"
need_python json

study ishigami <<<'{model: {builtin: ishigami}, stop: {runs: 300}}'
exits 0 dalpce stats ishigami --json --below 3.5
holds 's["state"] == "finished" and s["runs"] == {"ok": 300, "failed": 0}' \
    'near([y["mean"], y["variance"], y["skewness"]], [3.5, 13.8445879, 0], 1e-4)' \
    'near(y["sobol_first"], [0.3139052, 0.4424111, 0], 1e-4)' \
    'near(y["sobol_total"], [0.5575889, 0.4424111, 0.2436837], 1e-4)' \
    'near(y["shapley"], [0.4357471, 0.4424111, 0.1218418], 3e-3)' \
    'near(y["sobol_second"]["x1"], [0, 0.2436837], 3e-3) and y["sobol_second"]["x2"]["x3"] < 1e-4' \
    'abs(y["probability"] - 0.5) < 5 * y["standard_error"]["probability"] < 0.005' \
    'y["error"] < 1e-6 and y["subdomains"] >= 1 and y["note"] is None'
mv out first.json
exits 0 dalpce stats ishigami/surrogate.h5 --json --below 3.5
cmp out first.json || fail "the figures differ from one call to the next"
exits 0 dalpce stats ishigami
has out '^  variance +13\.844'
has out '^  x1 with x3 +0\.24'
has out '^  quantile 0\.95 .* \[.*, .*\]$'

study bars23 <<<'{model: {builtin: bars23}, stop: {runs: 300}}'
exits 0 dalpce stats bars23 --json
holds 'near([y["mean"] / 0.07940, y["std"] / 0.01108, y["sobol_first"]["E1"] / 0.366], [1] * 3, 0.01)' \
    '"probability" not in y'

# a + b is normal, with a variance of 3; c does nothing, and neither does the second output.
study sum <<'EOF'
inputs:
  - {name: a, distribution: normal, mean: 0, std: 1}
  - {name: b, distribution: normal, mean: 0, std: 1}
  - {name: c, distribution: uniform, lower: 0, upper: 1}
correlation: [[a, b, 0.5]]
outputs: [sum, fixed]
model:
  command: awk 'BEGIN { if ({{c}} > 0.8) exit 1; printf "%.17g 0.1\n", ({{a}}) + ({{b}}) }'
  retries: 0
stop: {runs: 80}
EOF
exits 0 dalpce stats sum --json --above 8.25 --quantiles '0.975, 1e-5'
holds 'near([y["mean"], y["variance"], y["kurtosis"]], [0, 3, 3], 1e-6)' \
    'near([y["probability"] / (math.erfc(8.25 / 6**0.5) / 2)], [1], 0.02)' \
    'near(y["quantiles"], [1.959964 * 3**0.5, -4.264891 * 3**0.5], 0.01)' \
    'y["sobol_first"]["a"] is None and y["sobol_total"]["b"] is None and "correlated" in y["note"]' \
    'y["sobol_total"]["c"] < 1e-9 and near(y["shapley"], [0.5, 0.5, 0], 2e-3)' \
    's["runs"]["failed"] > 0 and 0.1 < s["failure_probability"] < 0.3' \
    '(z := s["outputs"]["fixed"])["constant"] and z["variance"] == 0 and z["skewness"] is None' \
    'set(z["sobol_first"].values()) == {None} and z["probability"] == 0'
exits 0 dalpce stats sum --above -1 --below 1 --json
holds 'near([y["probability"]], [0.4363], 1e-3)'
exits 0 dalpce stats sum --above -1 --below 1
has out 'P\(-1 < sum < 1\) +0\.4'
has out 'fails in a region'
has out 'is constant'
exits 0 dalpce stats sum --below -1 --above 1
has out 'P\(sum < -1 or sum > 1\) +0\.(56|6)'
exits 0 dalpce stats sum --below -1 --above 1 --json
holds 'near([y["probability"]], [0.5637], 1e-3) and within(y["interval"]["probability"], 0.5637, 0.3)' \
    'y["interval"]["mean"][1] > 0.01 and y["interval"]["sobol_first"]["a"] is None'

for levels in 5,95 0 '0.1;0.2' '0.1 0.2' '0.5,' nan; do
    exits 2 dalpce stats sum --quantiles "$levels"
    has err 'level|comma'
done
exits 2 dalpce stats sum --above high
"$BUILD/tests/make_specimen" hopeless failing=1
exits 2 dalpce stats hopeless
