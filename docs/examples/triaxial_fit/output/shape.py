"""What the report says of the shape that it gives: how well it fits, and what does as well."""

from __future__ import annotations

import numpy as np

from ..curves import WARNING
from ..fitting.analysis import Analysis
from ..fitting.search.fits import Fit
from .rounding import significant

NOTABLE_FACTOR = 1.25  # on the errors: chance gives a curve of few points up to so much


def and_list(names: list[str] | tuple[str, ...]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def reduced(fit: Fit) -> str:
    return significant(fit.reduced_chi2, 3)


def on_the_named_shape(found: Analysis) -> list[str]:
    if found.answer is None or not found.options.shape:
        return []
    fit, cautions = found.answer.fit.scored_by(found.curve), found.cautions
    if cautions.is_poor:
        times = significant(np.sqrt(fit.reduced_chi2))
        said = [f"The {fit.name} fit misses the data's errors: its reduced chi2 is {reduced(fit)}, "
                f"so its residuals are about {times} times as large."]
    else:
        said = [f"The {fit.name} fit has a reduced chi2 of {reduced(fit)}."]
    if len(fit.intensity) < len(found.curve.q):
        said.append("It misses the whole curve, so it was fitted up to q = "
                    f"{found.curve.q[len(fit.intensity) - 1]:.3g} 1/Ang.")
    if found.do_not_quote:
        said[0] = WARNING + said[0]
    if better := cautions.better_shape:
        either = ", though it does not fit either" if better.name in found.verdict.poor else ""
        said.append(f"{WARNING}Another shape does clearly better{either}: {better.name}, with a "
                    f"reduced chi2 of {reduced(better)}.")
    return said


def on_ties(found: Analysis) -> list[str]:
    if not found.tied_with:
        return []
    others = [f"{name} particles would have radii of "
              f"{', '.join(significant(radius, 3) for radius in found.candidates[name].radii)} Ang"
              for name in found.tied_with]
    return [f"The data do not choose between {and_list([found.simplest_fit, *found.tied_with])}: "
            f"they tie, and {'; '.join(others)}."]


def beside_the_verdict(found: Analysis) -> list[str]:
    return [*on_the_named_shape(found), *on_ties(found)]


def on_the_allowance(found: Analysis) -> list[str]:
    """What the answer allows for, beyond the data's own errors."""
    fit = found.simplest
    if fit is None:
        return []
    factor = significant(fit.error_factor)
    if fit.model_error:
        return [f"This fit allows {100 * fit.model_error:g} % of I for faults of the measurement, "
                "such as a few dimers, an unstated resolution or the detector's gain. Its "
                f"reduced chi2 is {significant(fit.reduced_chi2_with_model_error, 3)} with that, "
                f"and {reduced(fit)} without. The uncertainties include the allowance, and are "
                f"{factor} times as wide again, since neighbouring points share such faults."]
    if found.cautions.is_systematic:
        return ["The residuals are not random: neighbouring points share faults, of the "
                "measurement or of the model. To allow for them, the verdict and the uncertainties "
                f"take the errors as {factor} times as large."]
    if fit.error_factor >= NOTABLE_FACTOR:
        return ["The residuals are larger than the errors, so the verdict and the uncertainties "
                f"take the errors as {factor} times as large."]
    return []
