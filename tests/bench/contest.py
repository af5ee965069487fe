"""What compare.py and speed.py share: the test problems, our learners, and the peers."""

import math
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
import openturns as ot  # noqa: E402
from scipy.special import ndtri  # noqa: E402
from sklearn import gaussian_process  # noqa: E402
from sklearn.gaussian_process import kernels  # noqa: E402

ot.Log.Show(ot.Log.NONE)
ot.TBB.Disable()
warnings.simplefilter("ignore")  # scikit-learn's, when a length scale ends at its bound

ROOT = Path(__file__).resolve().parents[2]
Predictor = Callable[[np.ndarray], np.ndarray]


class Problem(NamedTuple):
    model: str
    inputs: int
    runs: int

    @property
    def has_any_dimension(self) -> bool:
        return self.model in ("jump", "shift")

    @property
    def name(self) -> str:
        return f"{self.model}, M = {self.inputs}" if self.has_any_dimension else self.model


class Result(NamedTuple):
    error: float
    seconds: float


def build(folder: Path, *targets: str) -> None:
    subprocess.run(["cmake", "--build", folder, "--target", *targets], check=True,
                   stdout=sys.stderr)


def call_trial(folder: Path, verb: str, problem: Problem, seed: int, given: bytes = b"") -> bytes:
    dim = problem.inputs if problem.has_any_dimension else 0
    words = [folder / "tests/bench_trial", verb, problem.model, dim, problem.runs, seed]
    return subprocess.run(list(map(str, words)), input=given, stdout=subprocess.PIPE,
                          check=True).stdout


def sample(folder: Path, problem: Problem, seed: int) -> np.ndarray:
    """A Latin hypercube on the unit cube, with the model's values in the last column."""
    raw = call_trial(folder, "sample", problem, seed)
    return np.frombuffer(raw).reshape(problem.runs, problem.inputs + 1)


def legendre_basis(inputs: int) -> ot.OrthogonalProductPolynomialFactory:
    return ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory() for _ in range(inputs)])


def hermite_basis(inputs: int) -> ot.OrthogonalProductPolynomialFactory:
    return ot.OrthogonalProductPolynomialFactory([ot.HermiteFactory() for _ in range(inputs)])


def openturns_chaos(u: np.ndarray, y: np.ndarray, degree: int,
                    strategy: ot.LeastSquaresStrategy) -> ot.Function:
    """The points are in the unit cube or, if any is negative, are normal scores."""
    inputs, normal = u.shape[1], u.min() < 0
    basis = hermite_basis(inputs) if normal else legendre_basis(inputs)
    terms = ot.FixedStrategy(basis, math.comb(inputs + degree, degree))
    cube = ot.ComposedDistribution([ot.Normal() if normal else ot.Uniform(0, 1)] * inputs)
    chaos = ot.FunctionalChaosAlgorithm(ot.Sample(u), ot.Sample(y.reshape(-1, 1)), cube, terms,
                                        strategy)
    chaos.run()
    return chaos.getResult().getMetaModel()


def fit_openturns(u: np.ndarray, y: np.ndarray) -> Predictor:
    """LARS with corrected leave-one-out, on the largest total degree within 500 terms."""
    degree = 25
    while math.comb(u.shape[1] + degree, degree) > 500:
        degree -= 1
    selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
    model = openturns_chaos(u, y, degree, ot.LeastSquaresStrategy(selection))
    return lambda points: np.asarray(model(ot.Sample(points)))[:, 0]


def fit_kriging(u: np.ndarray, y: np.ndarray) -> Predictor:
    """Matérn 5/2 with a length for each input and a nugget, by likelihood on up to 600 runs."""
    shape = kernels.Matern(np.full(u.shape[1], 0.3), length_scale_bounds=(1e-3, 1e3), nu=2.5)
    nugget = kernels.WhiteKernel(1e-4, noise_level_bounds=(1e-12, 1))
    process = gaussian_process.GaussianProcessRegressor(1.0 * shape + nugget, normalize_y=True)
    process.fit(u[:600], y[:600])
    process.set_params(kernel=process.kernel_, optimizer=None).fit(u, y)
    return lambda points: np.concatenate([process.predict(part)
                                          for part in np.array_split(points, 20)])


PEERS = {"OpenTURNS": fit_openturns, "Kriging": fit_kriging}


def attempt(folder: Path, method: str, problem: Problem, seed: int, checks: np.ndarray,
            scores: bool = False) -> Result:
    """The error on `checks`, and the CPU time of our whole study or of a peer's one fit.

    With `scores`, a peer works on the normal scores of the inputs, and not on the unit cube.
    """
    if method not in PEERS:
        figures = call_trial(folder, method, problem, seed, checks.tobytes())
        return Result(*map(float, figures.split()))
    runs = sample(folder, problem, seed)
    chart = ndtri if scores else np.copy
    start = time.process_time()
    predict = PEERS[method](chart(runs[:, :-1]), runs[:, -1].copy())
    seconds = time.process_time() - start
    residual = predict(chart(checks[:, :-1])) - checks[:, -1]
    return Result(float(np.mean(residual**2) / np.var(checks[:, -1])), seconds)


def short(figure: float) -> str:
    return f"{figure:.1e}".replace("e-0", "e-").replace("e+00", "")


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(cells) + " |" for cells in [header, *rows]]
    lines.insert(1, "|---" + "|--:" * (len(header) - 1) + "|")
    return "\n".join(lines)


def publish(marker: str, text: str) -> None:
    """Prints the text, and puts it between a pair of marker comments in docs/benchmarks.md."""
    print(text, flush=True)
    page = ROOT / "docs/benchmarks.md"
    begin, end = f"<!-- {marker}: begin -->", f"<!-- {marker}: end -->"
    before, rest = page.read_text(encoding="utf-8").split(begin)
    page.write_text(f"{before}{begin}\n{text}\n{end}{rest.split(end)[1]}", encoding="utf-8")
