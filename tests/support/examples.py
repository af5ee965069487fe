"""Holds the runs of an example in jobs/ against closed forms: examples.py NAME RUNS.csv COUNT"""
import csv
import math
import sys


def cantilever(run):
    free = 4 * run["load"] * 2.0**3 / (210e9 * 0.05 * run["depth"] ** 3)
    assert math.isclose(run["deflection"], min(free, 0.02), rel_tol=1e-12), run
    return free > 0.02


def cable(run):
    """Within a of the middle, u = g + q/k (1 - cosh(cx) / cosh(ca)); beyond it, a parabola."""
    q, g, tension, k = run["load"], run["gap"], 1e3, 1e6
    c = math.sqrt(k / tension)
    sag, reaction = q / (8 * tension), 0.0
    if sag > g:
        low, a = 0.0, 0.5
        for _ in range(60):
            middle = (low + a) / 2
            rest = 0.5 - middle
            end = g - q / k * c * math.tanh(c * middle) * rest - q * rest**2 / (2 * tension)
            low, a = (middle, a) if end < 0 else (low, middle)
        sag = g + q / k * (1 - 1 / math.cosh(c * a))
        reaction = 2 * q * (a - math.tanh(c * a) / c)
    assert abs(run["sag"] - sag) < 1e-4 * sag, (run, sag)
    assert abs(run["reaction"] - reaction) < 1e-4 * q, (run, reaction)
    return reaction > 0


def two_bars(run):
    """With Green's strain, the apex at the height z carries P = EA z (h^2 - z^2) / L^3."""
    h = run["rise"]
    stiffness = 210e9 * 1e-4 / math.hypot(1, h) ** 3
    limit = 2 * stiffness * h**3 / math.sqrt(27)
    if math.isnan(run["deflection"]):
        assert run["load"] > 0.99 * limit, run
        return True
    z = h + run["deflection"]
    assert math.isclose(run["load"], stiffness * z * (h * h - z * z), rel_tol=5e-3), run
    return False


def number(text):
    try:
        return float(text)
    except ValueError:
        return math.nan


name, path, count = sys.argv[1:]
with open(path, newline="", encoding="utf-8") as table:
    runs = [{key: number(text) for key, text in row.items()} for row in csv.DictReader(table)]
assert len(runs) == int(count), len(runs)
assert {globals()[name](run) for run in runs} == {True, False}, "the runs lie on one branch"
