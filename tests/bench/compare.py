#!/usr/bin/python3
"""Repeats the paper's experiments with its methods, and writes their table and plots into docs/.

    tests/bench/compare.py BUILD [METHOD...]

Results are kept in BUILD/comparison, a file for each method. The methods named are measured anew,
and the others only where a result is missing. It needs python3-openturns and python3-sklearn.
"""

import json
import math
import statistics
import sys
from pathlib import Path

sys.dont_write_bytecode = True

import contest  # noqa: E402
import numpy as np  # noqa: E402
from contest import Problem  # noqa: E402

BUDGETS = {2: 500, 3: 1000, 5: 1000, 6: 1000, 8: 2000}
PROBLEMS = [
    Problem("toy", 1, 200),
    Problem("singularity", 2, 1000),
    Problem("truss", 2, 1000),
    *(Problem(model, m, runs) for model in ("jump", "shift") for m, runs in BUDGETS.items()),
]
SEEDS = {"classic": 21, "global": 3, "sse": 5, "OpenTURNS": 3, "Kriging": 3}
COLOURS = ["#0072b2", "#009e73", "#cc79a7", "#000000", "#e69f00"]  # Okabe and Ito
CHECKS, FEWER_CHECKS = 100_000, 20_000  # fewer for the truss and the peers, which are slow
LOWEST_PLOTTED = 1e-14
WIDTH, HEIGHT, COLUMNS = 190, 175, 5

Curves = dict[str, dict[Problem, list[float]]]  # the median errors at sizes(problem)


def sizes(problem: Problem) -> list[int]:
    return [problem.runs // 8, problem.runs // 4, problem.runs // 2, problem.runs]


def checks_for(folder: Path, problem: Problem) -> np.ndarray:
    path = folder / f"comparison/{problem.model}{problem.inputs}.npy"
    if not path.exists():
        count = FEWER_CHECKS if problem.model == "truss" else CHECKS
        np.save(path, contest.sample(folder, problem._replace(runs=count), 0))
    return np.load(path)


def measure(folder: Path, method: str, anew: bool) -> dict[Problem, list[float]]:
    path = folder / f"comparison/{method}.json"
    known = json.loads(path.read_text()) if path.exists() and not anew else {}

    def median_error(problem: Problem) -> float:
        key = f"{problem.name}, {problem.runs} runs"
        errors = known.setdefault(key, [])
        for seed in range(len(errors) + 1, SEEDS[method] + 1):
            checks = checks_for(folder, problem)[:FEWER_CHECKS if method in contest.PEERS else None]
            errors.append(contest.attempt(folder, method, problem, seed, checks).error)
            path.write_text(json.dumps(known))
            print(f"{method}: {key}, seed {seed}: {errors[-1]:.1e}", file=sys.stderr)
        return statistics.median(errors[:SEEDS[method]])

    return {p: [median_error(p._replace(runs=runs)) for runs in sizes(p)] for p in PROBLEMS}


def table(curves: Curves) -> str:
    rows = []
    for problem in PROBLEMS:
        errors = [curves[method][problem][-1] for method in SEEDS]
        cells = list(map(contest.short, errors))
        best = errors.index(min(errors))
        cells[best] = f"**{cells[best]}**"
        rows.append([problem.name, str(problem.runs), *cells])
    rows.append(["*Seeds*", "", *map(str, SEEDS.values())])
    header = [method if method in contest.PEERS else f"`{method}`" for method in SEEDS]
    return contest.markdown_table(["Problem", "Runs", *header], rows)


def label(x: float, y: float, text: object, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{text}</text>'


def line(method: str, points: list[tuple[float, float]]) -> str:
    dashes = ' stroke-dasharray="4 2"' if method in contest.PEERS else ""
    path = " ".join(f"{x:.0f},{y:.1f}" for x, y in points)
    return (f'<polyline points="{path}" stroke="{COLOURS[list(SEEDS).index(method)]}" fill="none" '
            f'stroke-width="1.5"{dashes}/>')


def panel(problem: Problem, curves: Curves) -> list[str]:
    """Both axes are logarithmic."""
    left, right, top, bottom = 40, WIDTH - 16, 26, HEIGHT - 24
    decades = {method: [math.log10(min(max(e, LOWEST_PLOTTED), 1)) for e in curve[problem]]
               for method, curve in curves.items()}
    lowest = min(math.floor(min(map(min, decades.values()))), -1)
    xs = [left + (right - left) * k / 3 for k in range(4)]

    def height(decade: float) -> float:
        return top + (bottom - top) * decade / lowest

    parts = [label((left + right) / 2, 16, f'<tspan font-weight="bold">{problem.name}</tspan>')]
    for decade in range(0, lowest - 1, lowest // 5):
        parts.append(f'<path d="M{left} {height(decade):.1f}H{right}" stroke="#ddd"/>')
        parts.append(label(left - 4, height(decade) + 4, f"1e{decade}" if decade else 1, "end"))
    parts += [label(x, bottom + 15, runs) for x, runs in zip(xs, sizes(problem))]
    return parts + [line(m, list(zip(xs, map(height, decades[m])))) for m in reversed(decades)]


def legend() -> list[str]:
    parts = [label(40, 34, "Median error ε (up) against model runs (across)", "start")]
    for k, method in enumerate(SEEDS):
        x, y = 40 + 110 * (k // 3), 62 + 22 * (k % 3)
        parts += [line(method, [(x, y), (x + 26, y)]), label(x + 32, y + 4, method, "start")]
    return parts


def plot(curves: Curves) -> str:
    """The first row holds three problems and the legend, and the others jump and shift."""
    cells = [panel(problem, curves) for problem in PROBLEMS]
    cells[3:3] = [legend(), []]
    groups = [f'<g transform="translate({WIDTH * (k % COLUMNS)} {HEIGHT * (k // COLUMNS)})">'
              + "".join(parts) + "</g>" for k, parts in enumerate(cells) if parts]
    width, height = WIDTH * COLUMNS, HEIGHT * len(cells) // COLUMNS
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11">',
        '<rect width="100%" height="100%" fill="#fff"/>', *groups, "</svg>\n"])


def main(arguments: list[str]) -> None:
    if not arguments or not Path(arguments[0]).is_dir() or set(arguments[1:]) - set(SEEDS):
        sys.exit(f"{__doc__}\nThe methods are {', '.join(SEEDS)}.")
    folder = Path(arguments[0]).resolve()
    contest.build(folder, "bench_trial")
    (folder / "comparison").mkdir(exist_ok=True)
    curves = {method: measure(folder, method, method in arguments[1:])
              for method in reversed(SEEDS)}
    curves = {method: curves[method] for method in SEEDS}
    (contest.ROOT / "docs/convergence.svg").write_text(plot(curves), encoding="utf-8")
    contest.publish("comparison", table(curves))


if __name__ == "__main__":
    main(sys.argv[1:])
