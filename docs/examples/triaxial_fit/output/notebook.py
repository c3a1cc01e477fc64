"""The report as HTML tables, for a notebook."""

from __future__ import annotations

from html import escape
from itertools import groupby

from .report import Line, Section, printable

LEFT = 'style="text-align: left; vertical-align: top"'


def cell(text: str) -> str:
    return escape(printable(text))


def rows_of(lines: list[Line]) -> list[str]:
    rows = []
    for is_preformatted, group in groupby(lines, key=lambda line: line.is_preformatted):
        if is_preformatted:
            block = "\n".join(cell(line.text) for line in group)
            rows.append(f'<td colspan="2" {LEFT}><pre>{block}</pre></td>')
            continue
        for line in group:
            if line.label:
                rows.append(f"<th {LEFT}>{cell(line.label)}</th><td {LEFT}>{cell(line.text)}</td>")
            else:
                rows.append(f'<td colspan="2" {LEFT}>{cell(line.text)}</td>')
    return rows


def as_html(report: list[Section]) -> str:
    rows = []
    for section in report:
        if section.heading:
            rows.append(f'<th colspan="2" {LEFT}><h4>{cell(section.heading)}</h4></th>')
        rows += rows_of(section.lines)
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    # These classes keep MathJax from reading a file's dollar signs as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore">\n{body}\n</table>'
