"""Find the best fit of a particle that is none of the candidates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np

from ...curves import MIN_POINTS, Array
from ..scattering.kernels import LENGTH_UNIT, SLD_UNIT, Kernel, unit_of
from ..scattering.particles import CONTRAST, LOG_SIZE_LIMITS
from ..scattering.rivals import Polydispersity, Rival, rivals_to_fit
from .fits import Fit, best_first, lowest
from .fitter import Effort, Fitter
from .goodness import is_poor

# These only steer and prune the search.
START_SIZES = np.geomspace(0.6, 2, 9)  # times Guinier's Rg
FIRST_STEPS, FURTHER_STEPS, FINAL_STEPS = Effort(1e-3, 12), Effort(1e-4, 40), Effort(1e-5)
FEW_FINAL_STEPS = Effort(3e-4, 20)
FAINT = 0.003  # of the greatest intensity
WORTH_POLISHING = 27  # steps above the best ellipsoid, and one more for each point
FIRST_PART = 100  # in q Rg
HOPELESS = 20  # reduced chi-squared, which no finer search would bring down to a fit
ALIKE = 1.1  # two chi-squareds within this factor come from a feature that neither model has


@dataclass(frozen=True, eq=False, repr=False)
class RivalFit(Fit):
    """A rival's fit, as SasView would show it."""

    kind: Rival
    scales: tuple[float, ...]  # of each part in sasmodels, at the contrast that it was fitted with

    @property
    def weighted_radii(self) -> Array:
        if self.kind.same_moments is None:
            raise AttributeError(f"the {self.name} is no uniform body, and has no radii")
        return self.kind.same_moments(*self.kind.size_and_shape(self.x))

    @property
    def rg(self) -> float:
        return self.kind.rg(*self.kind.size_and_shape(self.x))

    @property
    def spreads(self) -> dict[str, float]:
        """The polydispersity of each of its lengths that has one, by sasmodels' name."""
        if self.particle.varied:
            return {names[0]: spread for names, spread in self.particle.varied}
        (_, parameters), *_ = self.particle.parts
        return {name: self.spread for name in parameters
                if self.spread and unit_of(self.particle.model, name) == LENGTH_UNIT}

    @property
    def spread(self) -> float:
        """Of several lengths with their own, the first one's."""
        particle = self.particle
        return particle.varied[0].spread if particle.varied else particle.spread

    @property
    def cancellation(self) -> float:
        return self.kind.cancellation(*self.kind.size_and_shape(self.x))

    def part_parameters(self) -> dict[str, dict[str, float]]:
        """Each part's parameters and scale at a contrast of 1, by the prefix of their names."""
        parts = self.particle.parts
        prefixes = [f"{letter}_" for letter in ascii_uppercase] if len(parts) > 1 else [""]
        found = {}
        for prefix, (_, parameters), scale in zip(prefixes, parts, self.scales):
            values = {name: float(value) for name, value in parameters.items()}
            slds = [name for name in values if unit_of(self.particle.model, name) == SLD_UNIT]
            for name in slds:
                values[name] /= CONTRAST["sld"]
            values["scale"] = scale * CONTRAST["sld"] ** 2 if slds else scale
            found[prefix] = values
        return found

    @property
    def parameters(self) -> dict[str, float]:
        """Of its shape. Contrasts and scales are relative: the curve gives only their product."""
        parts = self.part_parameters()
        total_scale = sum(values["scale"] for values in parts.values())
        found = {}
        for prefix, values in parts.items():
            scale = values.pop("scale")
            if CONTRAST.keys() <= values.keys():  # a single contrast says nothing
                values = {name: value for name, value in values.items() if name not in CONTRAST}
            if len(parts) > 1:
                values["scale"] = scale / total_scale if total_scale else np.nan
            found.update({prefix + name: value for name, value in values.items()})
        return found


def refine(fitter: Fitter, fit: Fit) -> Fit:
    return fitter.rough(fit.kind, fit.x, FURTHER_STEPS)


def rough_fits(fitter: Fitter, rival: Rival, sizes: Array) -> list[Fit]:
    """A few steps from each start, at the one of `sizes` that suits it. The best two go on."""
    logs = np.clip(np.log(sizes), *LOG_SIZE_LIMITS)
    fits = []
    for shape in rival.starts:
        start = lowest(fitter.at(rival, np.append(log, shape), 0) for log in logs)
        fits.append(fitter.rough(rival, start.x, FIRST_STEPS))
    return [refine(fitter, fit) for fit in best_first(fits)[:2]]


def search(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> Fit:
    """The sizes to start from come from Guinier's Rg and the best ellipsoid."""
    curve = fitter.curve
    sizes = np.append(rg * START_SIZES, [ellipsoid.rg, ellipsoid.radii[0]])
    fits = rough_fits(fitter, rival, sizes)
    if is_poor(lowest(fits)):
        # Faint fringes with small errors hide the way, so look again at the strong part alone.
        wider_errors = np.hypot(curve.error, FAINT * curve.intensity.max())
        strong_part = Fitter(replace(curve, error=wider_errors), fitter.structure)
        fits += [refine(fitter, fit) for fit in rough_fits(strong_part, rival, sizes)]
    return best_first(fits)[0]


def search_unless_hopeless(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> Fit:
    """A rival's cost can grow with q Rg, so the first part goes first. The whole is not searched
    if the rival misses that part, or if it then misses the rest as the ellipsoid does too."""
    is_first = fitter.curve.q * rg < FIRST_PART
    if MIN_POINTS <= is_first.sum() < len(is_first):
        structure = None if fitter.structure is None else fitter.structure[is_first]
        first = search(Fitter(fitter.curve.select(is_first), structure), rival, rg, ellipsoid)
        whole = fitter.rough(rival, first.x, FIRST_STEPS)
        misses_alike = HOPELESS < ellipsoid.reduced_chi2 and (
            1 / ALIKE < whole.chi2 / ellipsoid.chi2 < ALIKE)
        if first.reduced_chi2 > HOPELESS or misses_alike:
            return whole
    return search(fitter, rival, rg, ellipsoid)


def best_fit(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> Fit:
    """Separate spreads cost ten times as much, so the search is with one for both lengths."""
    has_two_spreads = rival.polydispersity is Polydispersity.EACH
    cheaper = replace(rival, polydispersity=Polydispersity.SCHULZ) if has_two_spreads else rival
    fit = search_unless_hopeless(fitter, cheaper, rg, ellipsoid)
    is_far_behind = fit.steps_above(ellipsoid) > WORTH_POLISHING + len(fitter.curve.q)
    if is_far_behind or fit.reduced_chi2 > HOPELESS:
        return fit
    if has_two_spreads:
        return fitter.polished(fitter.at(rival, np.append(fit.x, fit.x[-1]), 0), FEW_FINAL_STEPS)
    return fitter.polished(fit, FINAL_STEPS)


def fit_rival(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> RivalFit:
    fit = best_fit(fitter, rival, rg, ellipsoid)
    # The fitted i0 multiplies each part's F^2/V^2, which for a core and a shell is not 1 at q = 0.
    # sasmodels' scale multiplies F^2/V.
    at_zero = Kernel(rival.part_model, np.zeros(1))
    i0, scales = 0.0, []
    for share, parameters in fit.particle.parts:
        found = at_zero(parameters)
        i0 += fit.i0 * share * float(found.square[0] / found.volume**2)
        scales.append(float(fit.i0 * share / (found.volume * fit.particle.volume_weighting)))
    return RivalFit(**vars(replace(fit, i0=i0)), scales=tuple(scales))


def fit_rivals(fitter: Fitter, rg: float, ellipsoid: Fit, one_size: bool) -> dict[str, RivalFit]:
    return {name: fit_rival(fitter, rival, rg, ellipsoid)
            for name, rival in rivals_to_fit(one_size).items()}
