"""The fit reaches one answer, and every output gives that answer."""

import ast
import warnings

import numpy as np
import pytest
from triaxial_fit import fit
from triaxial_fit.output.table import row_of

from ..support.command import unwrapped
from ..support.faults import faulty_curve
from ..support.impostors import impostor
from ..support.plugin import EXAMPLES, curve
from ..support.proteins import protein
from ..support.simulated import noisy_curve, size_shape

Q = np.geomspace(0.008, 0.35, 120)


def with_aggregates(share, rg):
    table = noisy_curve(np.random.default_rng(5), Q, (20, 30, 45))
    table[:, 1] += share * np.exp(-(Q * rg) ** 2 / 3)
    return table


@pytest.mark.parametrize(("share", "rg", "is_bent"), [
    pytest.param(0.15, 70, False, marks=pytest.mark.slow), (0.2, 90, True)])
def test_aggregates_show_in_the_guinier_range(share, rg, is_bent):
    found = fit(with_aggregates(share, rg), interactions="none")
    assert (found.guinier is None, found.cautions.guinier_disagrees) == (is_bent, not is_bent)
    reason = found.do_not_quote
    assert reason and found.approximate
    assert f"Warning: Do not quote these radii, since {reason}" in unwrapped(found)
    assert "values to quote" not in f"{unwrapped(found)} {found.to_dict()} {row_of(found)}"
    assert row_of(found)["do_not_quote"] == found.to_dict()["do_not_quote"] == reason
    assert any("(do not quote)" in line.get_label() for line in found.figure().axes[0].lines)
    for name in (None, "approximate"):
        with pytest.warns(UserWarning, match=reason):
            found.parameters(name)


@pytest.mark.slow
@pytest.mark.parametrize(("share", "rg"), [(0.15, 70), (0.2, 90)])
def test_those_aggregates_get_a_term(share, rg):
    assert fit(with_aggregates(share, rg)).interactions in ("upturn", "stickyhardsphere")


def test_radii_that_may_be_quoted():
    found = fit(protein(np.random.default_rng(2))[0], interactions="none")
    assert found.approximate and not found.cautions.guinier_disagrees
    assert found.do_not_quote == row_of(found)["do_not_quote"] == ""
    assert found.to_dict()["do_not_quote"] == ""
    assert found.allowed_rg[0] < found.guinier.rg < found.allowed_rg[1]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found.parameters()


def test_parameters_are_those_of_the_named_shape():
    found = fit(noisy_curve(np.random.default_rng(1), Q[::2], (40,) * 3), shape="disperse sphere",
                interactions="none")
    assert (found.simplest_fit, found.verdict.possible[0]) == ("disperse sphere", "sphere")
    assert found.cautions.better_shape is None and not found.cautions.is_poor
    np.testing.assert_allclose(curve(size_shape(), Q[::2], **found.parameters()),
                               found.simplest.intensity, rtol=2e-3)


@pytest.mark.slow
def test_a_named_shape_leaves_the_verdict_to_the_data():
    table = faulty_curve(np.random.default_rng(1), "gain", (200,) * 3, 0.08, points=120)
    alone = fit(table)
    assert alone.verdict.by_second_look and alone.third_radius == "not needed"
    for shape in ("disperse oblate", "sphere"):
        named = fit(table, shape=shape)
        assert (named.simplest_fit, named.verdict) == (shape, alone.verdict)
        assert (named.third_radius, named.reason) == (alone.third_radius, alone.reason)


def test_the_table_leaves_out_the_values_for_sasview():
    found = fit(impostor(np.random.default_rng(0), "two sphere sizes", 5.4, 1.28, 1.55),
                interactions="none")
    with_values = [note for note in found.notes if "background=" in note]
    assert len(with_values) == 2
    notes = row_of(found)["notes"]
    assert found.reason in notes and not any(note in notes for note in with_values)


def test_the_output_knows_no_threshold_of_the_verdict():
    modules = {node.module for path in (EXAMPLES / "triaxial_fit/output").glob("*.py")
               for node in ast.walk(ast.parse(path.read_text("utf-8")))
               if isinstance(node, ast.ImportFrom)}
    assert "fitting.analysis" in modules
    assert not modules & {"fitting.judging.survivors", "fitting.judging.verdict", "guinier_line"}


def test_judging_starts_no_search():
    """Of the search it takes the fits, their goodness and their profiles."""
    searches = ("fit_", "with_another_term", "look_again", "approximate_fits", "trial")
    names = {alias.name for path in (EXAMPLES / "triaxial_fit/fitting/judging").glob("*.py")
             for node in ast.walk(ast.parse(path.read_text("utf-8")))
             if isinstance(node, ast.ImportFrom) for alias in node.names}
    assert "Pool" in names and not [name for name in names if name.startswith(searches)]
