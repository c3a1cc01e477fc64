"""Fit 2D patterns of an oriented sample, taken at three turns about the vertical, with bumps.

The patterns are simulated without the kernel. To fit your own, put triaxial_fit.load_pattern
in the place of `simulate`, and list their turns in TURNS: (0,) for one pattern.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from bumps import fitters
from bumps.names import FitProblem, Parameter
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from numpy.typing import NDArray
from sasmodels import core, modelinfo
from sasmodels.data import Data2D
from sasmodels.direct_model import DirectModel
from scipy.spatial.transform import Rotation

import triaxial_ellipsoid

RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")
ANGLES = ("phi", "theta", "psi")  # in the order of Rz Ry Rz
JITTER = ("phi_pd", "theta_pd", "psi_pd")  # Gaussian, about the particle's a, b and c
NAMES = (*RADII, *ANGLES, *JITTER, "scale", "background")
TRUTH = dict(zip(NAMES, (25, 50, 100, 30, 50, 20, 4, 7, 12, 0.01, 0.002)))
START = dict(zip(NAMES, (70, 30, 45, -40, 10, 75, 2, 2, 2, 0.03, 0.01)))
TURNS = (-45, 0, 45)  # of the sample about qy, in degrees
PIXELS, NOISE = 64, 0.05  # along each side; relative
TAILS = 5  # standard deviations of jitter. With fewer, its sharp end shows at high q.
GRID_ERROR = 0.5  # a finer grid of jitter may move a parameter by this share of its uncertainty
MAX_WORK = 2e8  # points of q, with those of any resolution, times orientations: a fit takes minutes
MODEL = core.build_model(modelinfo.make_model_info(triaxial_ellipsoid), dtype="double!")


def orientation(pars: dict[str, float], turn: float = 0) -> Rotation:
    """From the particle's axes to the laboratory's, once the sample has been turned."""
    return (Rotation.from_euler("y", turn, degrees=True)
            * Rotation.from_euler("ZYZ", [pars[name] for name in ANGLES], degrees=True))


def simulate(turn: float, random: np.random.Generator) -> Data2D:
    """A noisy pattern, by Gauss-Hermite quadrature over the jitter."""
    qx, qy = (q.ravel() for q in np.meshgrid(*[np.linspace(-0.15, 0.15, PIXELS)] * 2))
    q = orientation(TRUTH, turn).inv().apply(np.column_stack([qx, qy, 0 * qx]))
    nodes, weights = (np.array(list(product(values, repeat=3)))
                      for values in np.polynomial.hermite_e.hermegauss(15))
    tilts = np.radians(nodes * [TRUTH[name] for name in JITTER])
    weights = weights.prod(axis=1) * np.cos(tilts[:, 1])  # the solid angle, as in sasmodels
    radii, mean = np.array([TRUTH[name] for name in RADII]), 0 * qx
    for tilt, weight in zip(Rotation.from_euler("XYZ", tilts).as_matrix(), weights / weights.sum()):
        x = np.linalg.norm(q @ tilt * radii, axis=1)
        mean += weight * (3 * (np.sin(x) - x * np.cos(x)) / x**3) ** 2
    forward = 1e-4 * TRUTH["scale"] * 3**2 * 4 / 3 * np.pi * radii.prod()  # the default contrast
    exact = forward * mean + TRUTH["background"]
    return Data2D(qx, qy, random.normal(exact, NOISE * exact), dz=NOISE * exact)


class Patterns:
    """All the patterns up to qmax as one model for bumps, with `points` in each jitter angle."""

    def __init__(self, data: list[Data2D], start: dict[str, float], qmax: float, points: int):
        for pattern in data:
            pattern.qmax = qmax
        # The default cutoff would trim the jitter's tails, and so widen its fitted value.
        self.theories = [DirectModel(pattern, MODEL, cutoff=0) for pattern in data]
        self.pars = {name: Parameter(value, name=name) for name, value in start.items()}
        self.points = dict.fromkeys(JITTER, points)

    def parameters(self) -> dict[str, Parameter]:
        return self.pars

    def values(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.pars.items()}

    def numpoints(self) -> int:
        return sum(len(theory.Iq) for theory in self.theories)

    def residuals(self, **points: int) -> NDArray[np.float64]:
        """With any other number of points in a jitter angle, by its name."""
        pars, parts = self.values(), []
        for name, count in (self.points | points).items():
            pars |= {f"{name}_n": count, f"{name}_nsigma": TAILS}
        for theory, turn in zip(self.theories, TURNS, strict=True):
            angles = dict(zip(ANGLES, orientation(pars, turn).as_euler("ZYZ", degrees=True)))
            parts.append((theory.Iq - theory(**pars | angles)) / theory.dIq)
        return np.concatenate(parts)

    def nllf(self) -> float:
        return float(np.sum(self.residuals() ** 2) / 2)

    def reduced_chi2(self) -> float:
        return 2 * self.nllf() / (self.numpoints() - len(self.pars))

    def finer_points(self) -> dict[str, int]:
        """More points in each angle where that matters. Residuals that change by a vector of
        length 1 move no parameter by more than its uncertainty, which a poor fit widens."""
        misfit, finer = self.residuals(), dict(self.points)
        allowed = GRID_ERROR * np.sqrt(max(1, self.reduced_chi2()))
        for name, count in self.points.items():
            more = 3 * count // 2
            if np.linalg.norm(self.residuals(**{name: more}) - misfit) > allowed:
                finer[name] = more
        return finer

    def work(self, points: dict[str, int]) -> int:
        """With a resolution, sasmodels computes several points for each pixel."""
        q_count = sum(len(theory.resolution.q_calc[0]) for theory in self.theories)
        return q_count * math.prod(points.values())

    def fit(self, *free: str) -> dict[str, float]:
        """Move these parameters to their best values, and return their uncertainties."""
        for name in free:
            self.pars[name].range(-np.inf if name in ANGLES else 0, np.inf)
        result = fitters.fit(FitProblem(self), method="lm", ftol=1e-6)
        return dict(zip(result.labels, result.dx))

    def fit_with_enough_points(self) -> tuple[dict[str, float], bool]:
        """Too few give wrong radii with small uncertainties. False if MAX_WORK is too little."""
        errors = self.fit(*NAMES)
        while (finer := self.finer_points()) != self.points:
            if self.work(finer) > MAX_WORK:
                return errors, False
            before, self.points = self.values(), finer
            errors = self.fit(*NAMES)
            if all(abs(self.pars[name].value - before[name]) < GRID_ERROR * errors[name]
                   for name in NAMES):
                break
        return errors, True


def relabelled(pars: dict[str, float]) -> dict[str, float]:
    """The same particle with Ra < Rb < Rc, theta below 90 degrees and psi within 90 of zero."""
    radii = np.array([pars[name] for name in RADII])
    a, _, c = orientation(pars).as_matrix().T[np.argsort(radii)]
    c = np.copysign(1, c[2]) * c
    axes = Rotation.from_matrix(np.column_stack([a, np.cross(c, a), c]))
    phi, theta, psi = axes.as_euler("ZYZ", degrees=True)
    return {**pars, **dict(zip((*RADII, *ANGLES), (*np.sort(radii), phi, theta,
                                                   (psi + 90) % 180 - 90)))}


def draw(data: list[Data2D], fitted: Patterns) -> None:
    figure = Figure(figsize=(1.5 + 2.5 * len(data), 5.4), layout="constrained")
    plots = figure.subplots(2, len(data), sharex=True, sharey=True, squeeze=False)
    counts = [len(theory.Iq) for theory in fitted.theories]
    misfits = np.split(fitted.residuals(), np.cumsum(counts)[:-1])
    colours = LogNorm()  # one scale for all the patterns
    colours.autoscale(np.concatenate([theory.Iq for theory in fitted.theories]))
    for k, (pattern, theory) in enumerate(zip(data, fitted.theories)):
        qx, qy = pattern.qx_data[theory.index], pattern.qy_data[theory.index]
        dots = {"marker": "s", "s": 40_000 / len(qx), "linewidths": 0}  # any grid, or none
        image = plots[0, k].scatter(qx, qy, c=theory.Iq, norm=colours, **dots)
        residuals = plots[1, k].scatter(qx, qy, c=misfits[k], cmap="RdBu_r", vmin=-4, vmax=4,
                                        **dots)
        plots[0, k].set_title(f"turned by {TURNS[k]}°")
    figure.colorbar(image, ax=plots[0], label="I (1/cm)")
    figure.colorbar(residuals, ax=plots[1], label="(I − fit)/dI")
    figure.supxlabel("qx (1/Å)")
    figure.supylabel("qy (1/Å)")
    figure.savefig("oriented.png", dpi=100)


def main() -> None:
    random = np.random.default_rng(1)
    data = [simulate(turn, random) for turn in TURNS]
    # Inside the first minimum there are no fringes to lock on to, and the jitter hardly shows.
    rough = Patterns(data, START, qmax=0.035, points=0)
    rough.fit(*RADII, *ANGLES, "scale")
    whole = Patterns(data, relabelled(rough.values()), qmax=np.inf, points=11)
    errors, is_converged = whole.fit_with_enough_points()

    grid = " x ".join(map(str, whole.points.values()))
    print(f"{whole.numpoints()} pixels, jitter at {grid} points; radii in Ang, angles in degrees")
    print(f"{'parameter':<20}{'truth':>7}{'start':>7}{'fit':>12}{'+-':>9}")
    for name, value in whole.values().items():
        truth = "-" if data[0].filename else TRUTH[name]
        print(f"{name:<20}{truth:>7}{START[name]:7g}{value:12.5g}{errors[name]:9.2g}")
    print(f"reduced chi2 {whole.reduced_chi2():.2f}")
    if whole.reduced_chi2() > 2:
        print("Warning: the model does not fit, so do not quote these values. Try another START.")
    if not is_converged:
        print("Warning: the jitter needs more points, so these may be far off. Raise MAX_WORK.")
    if len(set(TURNS)) == 1:
        print("Warning: one pattern cannot fix three radii and three angles. If the particles are "
              "free to spin, use triaxial-fit-2d.")
    draw(data, whole)
    print("Saved oriented.png")


if __name__ == "__main__":
    main()
