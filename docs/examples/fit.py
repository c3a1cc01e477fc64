"""Fit a triaxial ellipsoid to a 1D curve, with no starting values needed."""

from __future__ import annotations

import argparse
import sys
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from measured import BadData, load_curve
from sasmodels import core, modelinfo
from sasmodels.direct_model import DirectModel
from scipy.optimize import brentq, least_squares

import triaxial_ellipsoid

CONALBUMIN = Path(str(files("sasdata") / "example_data/1d_data/conalbumin.txt"))
RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")
# Starting shapes, from discs through compact ones to needles.
SHAPES = [np.array([a, 1, c]) for a, c in product((0.8, 0.5, 0.2, 0.05, 0.01), (1.2, 2, 5, 20))]
LIMITS = (1, 1e6)  # Ang: where the model is validated
AS_GOOD = 9  # a rise in chi-squared of three standard deviations


def guinier_radius(q: Any, intensity: Any) -> float:
    """Rg from the slope of ln I against q^2, over the points with q Rg < 1.3."""
    q, intensity = q[intensity > 0], intensity[intensity > 0]
    if len(q) < 5:
        raise BadData("fewer than five intensities are above zero")
    rg = 1.4 / q[intensity > np.median(intensity[:5]) / 2][-1]  # I has halved at q Rg = 1.4
    for _ in range(5):
        low = slice(max(5, np.sum(q * rg < 1.3)))
        slope = np.polyfit(q[low] ** 2, np.log(intensity[low]), 1)[0]
        rg = np.sqrt(-3 * slope) if slope < 0 else rg
    return float(rg)


def best_curve(log_radii: Any, model: DirectModel) -> Any:
    """The curve for these radii. Scale and background enter linearly, and are solved for."""
    form = model(background=0, **dict(zip(RADII, np.exp(log_radii))))
    terms = np.column_stack([form / form.max(), np.ones_like(form)])
    return terms @ np.linalg.lstsq(terms / model.dIq[:, None], model.Iq / model.dIq)[0]


def residuals(log_radii: Any, model: DirectModel) -> Any:
    return (model.Iq - best_curve(log_radii, model)) / model.dIq


def minima(model: DirectModel, rg: float) -> list[Any]:
    """A fit from each starting shape, the best first."""
    def descend(radii: Any) -> Any:
        return least_squares(residuals, np.log(np.clip(radii, *LIMITS)), args=(model,),
                             bounds=np.log(LIMITS), ftol=1e-11, max_nfev=100)

    fits = [descend(shape * rg / np.sqrt(np.sum(shape**2) / 5)) for shape in SHAPES]
    # The longest radius rests on the lowest q, where Guinier's estimate may have misled.
    best = np.exp(np.sort(min(fits, key=lambda fit: fit.cost).x))
    fits += [descend(best * [1, 1, stretch]) for stretch in (0.75, 1.3, 1.7, 3)]
    return sorted(fits, key=lambda fit: fit.cost)


def reach(model: DirectModel, best: Any, which: int, sign: int, rise: float) -> float:
    """How far one sorted radius can move, the others following, until chi2 rises by `rise`.

    A covariance matrix will not do: it is singular where two radii are equal.
    """
    centre, (low, high) = np.sort(best.x), np.log(LIMITS)
    others = np.delete(np.arange(3), which)

    def excess(step: float) -> float:
        held = centre[which] + sign * step
        bounds = np.where(others < which, [[low - 1], [held]], [[held], [high + 1]])
        start = np.clip(centre[others] + [-1e-3, 1e-3], *bounds)
        fit = least_squares(lambda x: residuals([held, *x], model), start, bounds=bounds,
                            max_nfev=50)
        return float(2 * (fit.cost - best.cost) - rise)

    room = high - centre[which] if sign > 0 else centre[which] - low
    inside = 0.0
    for step in room * 4.0 ** np.arange(-8, 1):
        if excess(step) > 0:
            step = brentq(lambda s: excess(s) if s else -rise, inside, step, rtol=1e-3)
            return float(np.exp(centre[which]) * abs(np.expm1(sign * step)))
        inside = step
    return np.inf


def report(model: DirectModel, fits: list[Any], q: Any) -> None:
    best = fits[0]
    chi2 = 2 * best.cost / (len(q) - 5)
    inflation = max(1, chi2)  # a poor fit widens the uncertainties; a lucky one does not narrow
    radii = np.exp(np.sort(best.x))
    down, up = (np.array([reach(model, best, which, sign, inflation) for which in range(3)])
                for sign in (-1, 1))
    bounded = np.isfinite(down + up)
    for name, *values in zip(("shortest", "middle", "longest"), radii, down, up):
        print("{:<16}{:.5g} -{:.2g} +{:.2g} Ang".format(f"{name} radius", *values))

    # Rg and the volume are symmetric in the radii, so linear propagation serves for them.
    squares = np.exp(2 * best.x)
    rg, volume = np.sqrt(squares.sum() / 5), 4 / 3 * np.pi * radii.prod()
    for name, value, gradient, unit in (("Rg", rg, squares / squares.sum(), "Ang"),
                                        ("volume", volume, np.ones(3), "Ang^3")):
        relative = np.sqrt(inflation) * np.linalg.norm(gradient @ np.linalg.pinv(best.jac, 1e-7))
        spread = f"{value * relative:.2g}" if bounded.all() else "undetermined"
        print(f"{name:<16}{value:.5g} +- {spread} {unit}")
    print(f"{'reduced chi2':<16}{chi2:.3f}")

    known = [radii]
    for fit in fits[1:]:
        rise, found = 2 * (fit.cost - best.cost) / inflation, np.exp(np.sort(fit.x))
        new = not any(np.allclose(found[bounded], other[bounded], rtol=0.03) for other in known)
        if new and fit.success and rise < AS_GOOD:
            known.append(found)
            print("Fits about as well: radii {:.4g}, {:.4g}, {:.4g} Ang, chi2 higher by {:.1f}."
                  .format(*found, rise))
    if len(known) == 1:
        print(f"No other minimum from {len(fits)} starts fits about as well.")
    if np.any((radii + up)[:-1] > (radii - down)[1:]):
        print("The ranges of two radii overlap: a spheroid may do as well.")
    if not bounded.all():
        print("An uncertainty of inf means that the data set no bound on that side.")
    if q.min() * rg > 1.3:
        print("The data do not reach the Guinier range: the longest radius is extrapolated.")
    if chi2 > 2:
        print("One dilute, uniform ellipsoid does not describe these data within their errors.")


def plot(path: Path, q: Any, model: DirectModel, best: Any) -> None:
    figure = Figure(figsize=(6, 5), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    top.errorbar(q, model.Iq, model.dIq, fmt=".", color="0.6", markersize=3, label="data")
    top.loglog(q, best_curve(best.x, model), zorder=3,
               label="radii {:.4g}, {:.4g}, {:.4g} Å".format(*np.sort(np.exp(best.x))))
    top.set(ylabel="I(q)")
    top.legend()
    bottom.plot(q, best.fun, ".", markersize=3)
    bottom.axhline(0, color="0.3", linewidth=0.8)
    bottom.set(xlabel="q (1/Å)", ylabel="residual / dI")
    bottom.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    bottom.xaxis.set_major_formatter("{x:g}")
    bottom.tick_params(which="minor", labelbottom=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path,
                        help="a 1D file that sasdata reads; default: conalbumin from q = 0.015")
    parser.add_argument("--qmin", type=float, help="in 1/Ang")
    parser.add_argument("--qmax", type=float, default=np.inf, help="in 1/Ang")
    parser.add_argument("--plot", type=Path, default=Path("fit.png"), help="default: fit.png")
    options = parser.parse_args()
    path = options.data or CONALBUMIN
    if options.plot.resolve() == path.resolve():
        sys.exit(f"{path}: the plot would overwrite the data")

    # Double precision: fitters take finite differences.
    kernel = core.build_model(modelinfo.make_model_info(triaxial_ellipsoid), dtype="double!")
    try:
        data, notes = load_curve(path)
        data.qmin = (0 if options.data else 0.015) if options.qmin is None else options.qmin
        data.qmax = options.qmax
        q = data.x[(data.x >= data.qmin) & (data.x <= data.qmax) & ~data.mask]
        if len(q) < 10:
            raise BadData(f"only {len(q)} usable points lie in the q range; the fit needs 10")
        model = DirectModel(data, kernel)
        rg = guinier_radius(q, model.Iq)
    except BadData as error:
        sys.exit(f"{path}: {error}")

    smearing = type(model.resolution).__name__.removesuffix("1D").lower()
    print(*notes, f"{len(q)} points, q from {q.min():.4g} to {q.max():.4g} 1/Ang, "
          f"{smearing} resolution", sep="\n")
    fits = minima(model, rg)
    report(model, fits, q)
    try:
        plot(options.plot, q, model, fits[0])
    except (OSError, ValueError) as error:
        sys.exit(f"{options.plot}: {error}")
    print(f"Saved {options.plot}")


if __name__ == "__main__":
    main()
