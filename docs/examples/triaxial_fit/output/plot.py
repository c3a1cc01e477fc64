"""The data, the fits, each fit's residuals, and any structure factor."""

from __future__ import annotations

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from ..fitting.analysis import Analysis
from ..fitting.search.fits import Fit
from .report import printable
from .rounding import from_to, significant
from .saved_curve import fitted_curves

PRINT_DPI, SCREEN_DPI = 200, 110
# In inches. Margins are fixed, since an automatic layout draws everything twice.
WIDTH, MAIN_HEIGHT, PANEL_HEIGHT = 6, 3.4, 0.95
LEFT, RIGHT, TOP, BOTTOM = 0.95, 0.15, 0.12, 0.55
COLOURS = ("#0072b2", "#d55e00", "#009e73")  # told apart with any colour vision
SIGNATURE = "Drawn by triaxial-fit"  # in a picture's metadata: a later plot may replace it
SIGNATURE_KEYS = {"png": "Software", "pdf": "Creator", "svg": "Creator", "eps": "Creator"}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class NotebookFigure(Figure):
    """A notebook shows this even if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=SCREEN_DPI)
        return picture.getvalue()


def tick_label(value: float, position: float) -> str:
    """Without matplotlib's typesetting of mathematics, which takes longer than all the rest."""
    if 1e-3 <= value < 1e5:
        return f"{value:g}"
    digits, power = f"{value:.0e}".split("e")
    power_of_ten = "10" + str(int(power)).translate(SUPERSCRIPTS)
    return power_of_ten if digits == "1" else f"{digits}×{power_of_ten}"


def is_answer(found: Analysis, fit: Fit) -> bool:
    return found.answer is not None and fit is found.answer.fit


def drawn_fits(found: Analysis) -> dict[str, Fit]:
    """The answer goes by the name of its body."""
    answer = found.answer
    return {answer.name if answer and fit is answer.fit else name: fit
            for name, fit in fitted_curves(found).items()}


def legend_entry(found: Analysis, name: str, fit: Fit) -> str:
    if found.cylinder and is_answer(found, fit):
        size = ", ".join(f"{key} {significant(length.value, 3)} Å"
                         for key, length in found.cylinder._asdict().items())
    else:
        size = f"{', '.join(significant(radius, 3) for radius in fit.radii)} Å"
        if fit.spread:
            size += f", spread {fit.spread:.0%}"
    if not is_answer(found, fit):
        standing = "" if name in found.verdict.possible else " (ruled out)"
    elif found.do_not_quote:
        standing = " (do not quote)"
    else:
        standing = " (as named)" if found.options.shape else ""
    return f"{name}: {size}{standing}"


def legend_title(found: Analysis) -> str:
    radii, rg = found.allowed_radii, found.allowed_rg
    if radii is None or found.do_not_quote:
        return ""
    title = f"allowed radii: {', '.join(from_to(*pair) for pair in radii)} Å"
    return f"{title}\nallowed Rg: {from_to(*rg)} Å" if rg else title


def label_log_axes(main: Axes, lowest_panel: Axes) -> None:
    for axis in (main.yaxis, lowest_panel.xaxis):
        low, high = axis.get_view_interval()
        if high < 10 * low:
            axis.set_major_locator(LogLocator(subs=range(1, 10)))
        elif high < 1e3 * low:
            axis.set_major_locator(LogLocator(subs=(1, 3)))
        axis.set_major_formatter(tick_label)
        axis.set_minor_formatter("")


def draw_curves(main: Axes, found: Analysis) -> None:
    curve = found.curve
    main.errorbar(curve.q, curve.intensity, curve.error, fmt=".", color="0.55", ecolor="0.85",
                  markersize=3, label="data")
    for colour, (name, fit) in zip(COLOURS, drawn_fits(found).items()):
        main.loglog(curve.q[:len(fit.intensity)], fit.intensity,
                    "-" if is_answer(found, fit) else "--", color=colour, zorder=3,
                    label=legend_entry(found, name, fit))
    if found.term and found.term.is_upturn and found.interaction_curve is not None:
        main.set_ylim(main.get_ylim())  # the power law falls far below the data
        main.plot(curve.q[:len(found.interaction_curve)], found.interaction_curve, ":",
                  color=COLOURS[-1], label="upturn")
    unit = printable(curve.intensity_unit)
    main.set_ylabel(f"I(q) ({unit})" if unit else "I(q)", parse_math=False)
    main.legend(loc="lower left", fontsize="small", title=legend_title(found),
                title_fontsize="small", alignment="left")


def figure_of(found: Analysis) -> Figure:
    curve, fits = found.curve, drawn_fits(found)
    structure = None if found.term and found.term.is_upturn else found.interaction_curve
    heights = [MAIN_HEIGHT] + [PANEL_HEIGHT] * len(fits)
    if structure is not None:
        heights.append(PANEL_HEIGHT)
    height = sum(heights) + TOP + BOTTOM
    figure = NotebookFigure(figsize=(WIDTH, height), dpi=PRINT_DPI)
    main, *panels = figure.subplots(len(heights), sharex=True, gridspec_kw={
        "height_ratios": heights, "hspace": 0.07, "left": LEFT / WIDTH, "right": 1 - RIGHT / WIDTH,
        "top": 1 - TOP / height, "bottom": BOTTOM / height})

    draw_curves(main, found)
    for panel, colour, (name, fit) in zip(panels, COLOURS, fits.items()):
        part = curve.select(slice(len(fit.intensity)))
        panel.axhline(0, color="0.3", linewidth=0.8)
        panel.plot(part.q, (part.intensity - fit.intensity) / part.error, ".", color=colour,
                   markersize=3)
        panel.set_ylabel("ΔI / dI")
        panel.text(0.01, 0.03, name, color="0.3", fontsize="small", verticalalignment="bottom",
                   transform=panel.transAxes, zorder=0)
        panel.yaxis.set_major_locator(MaxNLocator(4, symmetric=True))
    if structure is not None:
        panels[-1].axhline(1, color="0.3", linewidth=0.8)
        panels[-1].plot(curve.q[:len(structure)], structure, color=COLOURS[-1])
        panels[-1].set_ylabel("effective S(q)", fontsize="small")
    panels[-1].set_xlabel("q (1/Å)")
    label_log_axes(main, panels[-1])
    return figure


def plot_path(path: Path) -> Path:
    """The file that a plot of this name goes to. Raises ValueError for an unknown ending."""
    if not path.suffix:
        return path.parent / f"{path.name.rstrip('.')}.png"
    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"a plot cannot be saved as {path.suffix}; use .png, .pdf or .svg")
    return path


def picture_bytes(figure: Figure, ending: str) -> bytes:
    """The content of a file with this ending, such as "png"."""
    picture = io.BytesIO()
    signed = {"metadata": {SIGNATURE_KEYS[ending]: SIGNATURE}} if ending in SIGNATURE_KEYS else {}
    figure.savefig(picture, format=ending, dpi=PRINT_DPI, **signed)  # type: ignore[arg-type]
    return picture.getvalue()
