"""How often fit.py's verdict is wrong, on simulated curves whose truth is known.

    python -m tests.calibrate [--curves 400] [--seed 0]
"""

from __future__ import annotations

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from .support.plugin import EXAMPLES
from .support.simulated import KINDS, noisy_curve, random_case, size_shape

sys.path.insert(0, str(EXAMPLES))
from triaxial_fit.fitting.candidates import fit_candidates  # noqa: E402
from triaxial_fit.fitting.theory import model  # noqa: E402
from triaxial_fit.fitting.verdict import Verdict, judge  # noqa: E402
from triaxial_fit.reading.curves import Curve  # noqa: E402
from triaxial_fit.reading.measured import fitted_range  # noqa: E402


def trial(seed: int, kind: str, index: int) -> Verdict:
    random = np.random.default_rng([seed, index])
    q, intensity, error, sigma = noisy_curve(random, **random_case(random, kind)).T
    curve = Curve(q, intensity, error, sigma, 0 * q, 0 * q)
    return judge(fit_candidates(fitted_range(curve, None, np.inf)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=int, default=400, help="over the eight kinds")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    kinds = [KINDS[k % 8] for k in range(options.curves)] + ["1:2:4"] * (options.curves // 16)
    model(), size_shape()  # compiled once, before the workers need them
    with ProcessPoolExecutor() as pool:
        verdicts = list(pool.map(partial(trial, options.seed), kinds, range(len(kinds))))

    print("| truth | curves | simplest fit | ruled out | taken for `triaxial` | \"not random\" |")
    print("|---" * 6 + "|")
    for row in (*KINDS, "all eight", "1:2:4"):
        cases = [("triaxial" if kind == "1:2:4" else kind, verdict)
                 for kind, verdict in zip(kinds, verdicts)
                 if kind == row or row == "all eight" and kind in KINDS]
        counts = np.sum([(1, verdict.simplest == truth, truth not in verdict.possible,
                          verdict.simplest == "triaxial" != truth, verdict.systematic)
                         for truth, verdict in cases], axis=0)
        print(f"| {row} | " + " | ".join(map(str, np.atleast_1d(counts))) + " |")


if __name__ == "__main__":
    main()
