#!/usr/bin/python3
"""Studies of 50 and 200 runs beside Kriging and OpenTURNS: few_runs.py BUILD_FOLDER

It writes its table into docs/benchmarks.md. The peers' results are kept in the build folder.
"""

import json
import statistics
import sys
from pathlib import Path

sys.dont_write_bytecode = True

import contest  # noqa: E402
import numpy as np  # noqa: E402
from contest import Problem  # noqa: E402

SEEDS = range(101, 106)  # none of them was used for tuning
RUNS = (50, 200)
CHECKS = 20000
LEAST_ERROR = 1e-10  # below it, two fits count as equally exact
LEAST_RATIO = 0.01  # so that one exact fit does not decide a mean
UNBOUNDED = {"damped", "oakley", "column", "resonance", "strut"}  # normal or lognormal inputs
GROUPS = {
    "The nine published functions": {
        "piston": 7, "wing": 10, "damped": 7, "oakley": 1, "gramacy": 1, "corner": 5, "gauss": 5,
        "wave": 5, "morris": 20},
    "Kept out of all tuning": {
        "robot": 8, "circuit": 6, "branin": 2, "peak": 4, "column": 3, "resonance": 4, "plate": 3,
        "slip": 4, "strut": 3},
}


def errors(folder: Path, method: str, problem: Problem, checks: np.ndarray,
           known: dict[str, list[float]]) -> list[float]:
    """With unbounded inputs, a peer gets the better of the unit cube and the normal scores."""
    key = f"{method} {problem.model} {problem.runs}"
    if method == "hp" or key not in known:
        charts = {False, method != "hp" and problem.model in UNBOUNDED}
        known[key] = min(([contest.attempt(folder, method, problem, seed, checks, scores).error
                           for seed in SEEDS] for scores in charts), key=statistics.median)
    return known[key]


def group_rows(folder: Path, title: str, known: dict[str, list[float]]) -> list[list[str]]:
    rows = []
    ratios: dict[int, list[float]] = {runs: [] for runs in RUNS}
    for model, inputs in GROUPS[title].items():
        checks = contest.sample(folder, Problem(model, inputs, CHECKS), 0)
        row = [f"{model}, M = {inputs}"]
        for runs in RUNS:
            problem = Problem(model, inputs, runs)
            own = errors(folder, "hp", problem, checks, known)
            peers = [statistics.median(errors(folder, peer, problem, checks, known))
                     for peer in contest.PEERS]
            ratio = max(statistics.median(own), LEAST_ERROR) / max(min(peers), LEAST_ERROR)
            ratios[runs].append(max(ratio, LEAST_RATIO))
            row += map(contest.short, [statistics.median(own), max(own), *peers])
        rows.append(row)
    summary = [f"*{title}: `hp` over the better peer, as a geometric mean and at most*"]
    for runs in RUNS:
        mean = statistics.geometric_mean(ratios[runs])
        summary += [f"**{mean:.2g}**", f"{max(ratios[runs]):.2g}", "", ""]
    return [*rows, summary]


def main() -> None:
    folder = Path(sys.argv[1])
    contest.build(folder, "bench_trial")
    kept = folder / "few_runs.json"
    known = json.loads(kept.read_text(encoding="utf-8")) if kept.exists() else {}
    rows = []
    for title in GROUPS:
        rows += group_rows(folder, title, known)
        kept.write_text(json.dumps(known), encoding="utf-8")
    header = ["Function"]
    for runs in RUNS:
        header += [f"`hp`, {runs} runs", "Worst seed", *contest.PEERS]
    contest.publish("few runs", contest.markdown_table(header, rows))


if __name__ == "__main__":
    main()
