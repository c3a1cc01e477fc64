"""Fit one 2D pattern of an aligned sample with triaxial_aligned and bumps.

    python aligned.py [FILE]

The director is taken to lie across the beam. With no file, it fits a SANS pattern of steel in a
magnetic field, which comes with sasdata.
"""

from __future__ import annotations

import sys
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import triaxial_aligned
from bumps import fitters
from bumps.names import FitProblem
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from sasmodels import core, modelinfo
from sasmodels.bumps_model import Experiment, Model
from sasmodels.data import load_data
from sasmodels.direct_model import DirectModel
from scipy.optimize import nnls
from scipy.spatial import KDTree
from triaxial_aligned import HIGHEST_ORDER, LOWEST_ORDER, MAX_Q_RADIUS, RADII

STEEL = files("sasdata") / "example_data/2d_data/14250_2D_NoDetInfo_NXcanSAS_v3.h5"
STEEL_QMIN = 0.008  # 1/Ang: the beamstop reaches so far
# Each start's ratios of the radii, and its order. Its size and its director are scanned for.
STARTS = [((0.6, 0.8, 1), 0.4), ((0.5, 0.7, 1), 0.6), ((0.15, 0.3, 1), 0.5),
          ((0.3, 0.4, 1), -0.3), ((0.7, 1, 0.3), 0.5)]
FREE_PARAMETERS = 7
MODEL = core.build_model(modelinfo.make_model_info(triaxial_aligned))


class Fit(NamedTuple):
    experiment: Any
    values: dict[str, float]
    errors: dict[str, float]  # a misfit widens them


def load_pattern(path: Path) -> Any:
    """Without the pixels that have no error. For a text with no errors, sasdata makes up sqrt(I),
    so they are taken from the scatter between neighbouring pixels instead."""
    data = load_data(str(path))
    data.mask |= ~np.isfinite(data.data)
    is_root = np.allclose(data.err_data**2, np.where(data.data, abs(data.data), 1), equal_nan=True)
    if is_root and b"err(I)" not in path.read_bytes():
        print("The file has no errors, so they come from the scatter between pixels.")
        q = np.column_stack([data.qx_data, data.qy_data])[~data.mask]
        intensity = data.data[~data.mask]
        _, near = KDTree(q).query(q, 25)
        noise = (intensity - intensity[near[:, 1:5]].mean(axis=1)) / np.sqrt(1 + 1 / 4)
        data.err_data[~data.mask] = np.sqrt(np.mean(noise[near] ** 2, axis=1))
    data.mask |= ~(data.err_data > 0)
    return data


def longest_radius(data: Any) -> float:
    """That the lowest q could show, and the model can compute."""
    q = data.q_data[~data.mask]
    return min(20 / q.min(), 0.9 * MAX_Q_RADIUS / q.max())


def scanned_start(data: Any, ratios: tuple[float, ...], order: float) -> dict[str, float]:
    """The size and the director that suit the pattern best, with their scale and background."""
    theory = DirectModel(data, MODEL)
    sizes = np.geomspace(3 / data.q_data[~data.mask].max(), longest_radius(data) / 3, 8)
    tried = []
    for size, phi in product(sizes, range(0, 180, 30)):
        start = {**dict(zip(RADII, size * np.array(ratios))), "order": order, "director_phi": phi}
        terms = np.column_stack([theory(**start, background=0), np.ones(len(theory.Iq))])
        (scale, background), misfit = nnls(terms / theory.dIq[:, None], theory.Iq / theory.dIq)
        tried.append((misfit, {**start, "scale": scale, "background": background}))
    return min(tried, key=lambda each: each[0])[1]


def fit(data: Any, start: dict[str, float]) -> Fit:
    model = Model(MODEL, **start)
    for name in RADII:
        getattr(model, name).range(1, longest_radius(data))
    model.order.range(LOWEST_ORDER, HIGHEST_ORDER)
    model.director_phi.range(-360, 360)
    model.scale.range(0, np.inf)
    model.background.range(-np.inf, np.inf)
    experiment = Experiment(data, model)
    result = fitters.fit(FitProblem(experiment), method="lm", ftol=1e-6, steps=50)
    errors = dict(zip(result.labels, result.dx * np.sqrt(max(1, reduced_chi2(experiment)))))
    return Fit(experiment, {name: getattr(model, name).value for name in start}, errors)


def best_first(data: Any) -> list[Fit]:
    fits = [fit(data, scanned_start(data, *start)) for start in STARTS]
    return sorted(fits, key=lambda each: reduced_chi2(each.experiment))


def equally_good(fits: list[Fit]) -> list[Fit]:
    """The distinct minima within three standard deviations of the first. Needles across the
    director, for one, scatter nearly as if a short axis of theirs were along it."""
    best, kept = reduced_chi2(fits[0].experiment), fits[:1]
    for each in fits[1:]:
        rise = (reduced_chi2(each.experiment) - best) * each.experiment.numpoints() / max(1, best)
        is_new = all(abs(each.values["order"] - old.values["order"]) > 3 * old.errors["order"]
                     for old in kept)
        if rise < 9 and is_new:
            kept.append(each)
    return kept


def reduced_chi2(experiment: Any) -> float:
    return float(np.sum(experiment.residuals() ** 2) / (experiment.numpoints() - FREE_PARAMETERS))


def draw(data: Any, experiment: Any) -> None:
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    plots = figure.subplots(1, 3, sharex=True, sharey=True, subplot_kw={"aspect": "equal"})
    qx, qy = data.qx_data[experiment.index], data.qy_data[experiment.index]
    fitted = experiment.theory()
    dots = {"marker": "s", "s": 40_000 / len(qx), "linewidths": 0}  # any grid, or none
    lowest = fitted[fitted > 0].min()
    colours = LogNorm(lowest, fitted.max())
    for plot, title, values in zip(plots, ("data", "fit"), (experiment.Iq, fitted)):
        image = plot.scatter(qx, qy, c=np.maximum(values, lowest), norm=colours, **dots)
        plot.set_title(title)
    figure.colorbar(image, ax=plots[:2], label="I")
    residuals = plots[2].scatter(qx, qy, c=-experiment.residuals(), cmap="RdBu_r", vmin=-4, vmax=4,
                                 **dots)
    plots[2].set_title("residuals")
    figure.colorbar(residuals, label="(I − fit)/dI")
    figure.supxlabel("qx (1/Å)")
    figure.supylabel("qy (1/Å)")
    figure.savefig("aligned.png", dpi=100)


def main() -> None:
    data = load_pattern(Path(sys.argv[1] if sys.argv[1:] else str(STEEL)))
    if not sys.argv[1:]:
        data.mask |= data.q_data < STEEL_QMIN
    fits = best_first(data)
    experiment = fits[0].experiment

    print(f"{experiment.numpoints()} pixels; radii in Ang, the angle in degrees")
    for count, (_, values, errors) in enumerate(equally_good(fits)):
        if count:
            print("This fits about as well, so the pattern does not choose between them:")
        for name, value in values.items():
            print(f"{name:<20}{value:10.4g} +- {errors[name]:.2g}")
    print(f"reduced chi2 {reduced_chi2(experiment):.3f}")
    print("from each start:", *(f"{reduced_chi2(each.experiment):.3f}" for each in fits))
    if reduced_chi2(experiment) > 2:
        print("Warning: the model does not fit, so do not quote these values. Try other STARTS.")
    draw(data, experiment)
    print("Saved aligned.png")


if __name__ == "__main__":
    main()
