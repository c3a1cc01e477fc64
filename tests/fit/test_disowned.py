"""The report offers no number that it disowns elsewhere, and no winner of a tie."""

import re
from dataclasses import replace

import numpy as np
import pytest
from triaxial_fit import BadData, fit
from triaxial_fit.output.table import row_of

from ..support.command import labelled, unwrapped
from ..support.proteins import protein
from ..support.simulated import noisy_curve, population
from ..support.terms import fitted

QUICK = {"one_size": True, "interactions": "none"}


@pytest.mark.slow
def test_guiniers_line_starts_after_an_upturn_that_no_term_fits():
    q, radii = np.linspace(0.008, 0.4, 200), (13, 15, 20)
    aggregates = 2 * np.exp(-(130 * q) ** 2 / 3) - 0.15 * np.exp(-(35 * q) ** 2 / 3)
    exact = population(q, radii) + aggregates + 1e-2
    found = fit((q, np.random.default_rng(0).normal(exact, 0.004 * exact), 0.004 * exact),
                one_size=True)
    advised = float(re.search(r"--qmin (\S+) to leave the upturn out", unwrapped(found))[1])
    assert found.guinier.qmin >= advised
    assert found.guinier.rg == pytest.approx(np.linalg.norm(radii) / np.sqrt(5), rel=0.1)


def test_guiniers_line_starts_after_a_fitted_upturn():
    found = fitted("upturn")
    is_strong = found.interaction_curve > 0.05 * found.simplest.intensity
    assert found.guinier.qmin > found.curve.q[np.argmin(is_strong) - 1]


def test_a_peak_is_named():
    q = np.linspace(0.01, 0.3, 60)
    exact = 1 + 5 * np.exp(-((q - 0.15) / 0.02) ** 2)
    with pytest.raises(BadData, match="a peak near q = 0.15 1/Ang"):
        fit((q, exact, 0.01 * exact), **QUICK)


def test_a_tie_is_called_one():
    table = noisy_curve(np.random.default_rng(1), np.linspace(0.005, 0.17, 40), (26, 26, 33))
    found = fit(table, **QUICK)
    assert {found.simplest_fit, *found.tied_with} == {"oblate", "prolate"}
    assert labelled(found, "tied with") == row_of(found)["tied_with"] == found.tied_with[0]
    assert "The data do not choose between" in unwrapped(found)


def test_a_parameter_at_its_limit_is_not_called_determined():
    found = fitted("hayter_msa")
    assert found.at_limits == () and row_of(found)["at_limits"] == ""
    resting = replace(found, at_limits=("charge",))
    assert re.search(r"charge [^,]* \(at its limit\)", labelled(resting, "term"))
    assert "charge rests at the limit" in unwrapped(resting)
    assert resting.to_dict()["interaction_parameters"]["charge"]["at_limit"]
    assert row_of(resting)["at_limits"] == "charge"


def test_a_curve_that_nothing_fits_says_so_of_each_fit():
    found = fit(protein(np.random.default_rng(2))[0], **QUICK)
    row, record = row_of(found), found.to_dict()["approximate"]
    assert row["Rg_fit"] == row["I0_fit"] == "triaxial, ruled out"
    covered = found.curve.select(slice(len(found.approximate.intensity)))
    misfit = (covered.intensity - found.approximate.intensity) / covered.error
    assert record["reduced_chi2_without_model_error"] == pytest.approx(
        misfit @ misfit / record["freedom"])
    assert record["reduced_chi2_with_model_error"] == record["reduced_chi2"]
    assert "chain" in found.verdict.poor
    listed = replace(found, verdict=replace(found.verdict, rivals=("chain",)))
    assert labelled(listed, "other particles") == "none"
