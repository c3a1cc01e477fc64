"""Whether a heading names q, I, dI or dq as it stands, or something computed from them.

A heading is reduced to symbols. Its units, a sample's name and a constant factor on I are
understood, and are struck out. If an operator or a function is left, the column holds something
else. Of those, only a relative error is understood too. The symbols are Q, I, E for dI,
D for dq, F for a function, R for "relative", 1 for a number, n for any other word, and operators.

    heading               symbols     left over
    I(q) [1/cm], 5% PEG   I1/nnn      I
    dI/I (%)              E/I%        E/I%: a relative error, in per cent
    q^2*I                 Q^1*I       Q^1*I: a function of I

No list can tell every sample's name from a word that changes the meaning. So the words that were
only taken for one are kept: see unknown_words.
"""

from __future__ import annotations

import re
from dataclasses import replace
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from .column_names import IN_BRACKETS, exact_role, role_of
from .tables import Table
from .units import ANY_UNIT
from .words import plain, quoted, with_operators


class Form(Enum):
    AS_IT_STANDS = "as it stands"
    SHARE = "as a share"
    PER_CENT = "in per cent"
    FUNCTION = "as a function"


class Meaning(NamedTuple):
    role: str  # as from role_of; or that of the quantity which it is a function of
    form: Form


SYMBOLS = {"q": "Q", "I": "I", "counts": "I", "dI": "E", "dq": "D", "fwhm": "D"}
RELATIVE_TO = {"dI": "I", "dq": "q"}
SHARES = {Form.SHARE: 1, Form.PER_CENT: 0.01}

QUANTITY = r"(?:d?[iqs]|iq|int\w*|err\w*|sig\w*|unc\w*|std\w*|sd|counts)(?![a-z])"
MODIFIER = r"ln|log(?:10|2|e)?|lg|var|rel(?:ative)?|frac(?:tional)?|pct|percent"
# These are applied in turn, so that each word of a heading stands alone and means one thing.
REWRITINGS = [(re.compile(pattern), words) for pattern, words in (
    (r"^\*+([^*]+)\*+|\*+$", r"\1"),  # Markdown's emphasis, or a footnote's mark
    (r"(?<![a-z])i ?\(0\)|rel(?:ative)?\W*units?|log[\W_]*(?:bin|spac|phase)\w*", " unit "),
    (r"\d[ _]*(?:wt|[wv](?:/[wv])?|vol|mol|at)?\.? ?%", " name "),  # 5 % PEG
    (r"(?:frac|var)[a-z]*[ _]?\d+|^x\d+$", " name "),  # fraction 3
    (r"sqrt(?!\W*i)|exp(?=\((?![qs]\)))", " function "),  # but sqrt(I) is dI, and Iexp(q) is I
    (r"(?<![\w.])[2-9][ -]?(?=sigma)", " function "),  # 2 sigma
    (rf"(?<![a-z])(?:inv(?:erse)?|reciprocal)[ _]?(?={QUANTITY})|(?<=[(\[])db(?=[)\]])",
     " function "),  # inverse error, I (dB)
    (r"per cent\b", "percent"),
    (r"(?<![a-z])(?:of|to) (?:the )?(?:i|intensity|q)(?:\(q\))?(?=[)\]]|$)", ""),  # % of I
    (r"(?<![a-z])s(?:ignal)?(?: ?/ ?|[ _-]to[ _-])n(?:oise)?(?![a-z])", "i/sigma"),
    (rf"(?<![a-z])({MODIFIER}|function) *[(\[]?(?={QUANTITY})", r"\1 "),  # lnI, ln(q)
    (r"(?<=[a-z)]) ?[(\[][qs][)\]]|\+/?-|±", " "),  # the argument in I(q)
    (r"(?<=[a-z])(rel|pct|percent)(?![a-z])", r" \1"),  # errRel
    (r"(?<![a-z\d])(i?q)([2-4])(?!\d)", r"\1^\2 "),  # Iq2, q4I
    (r"(?<![a-z\d])(d?i|sigma|err(?:or)?)2(?![a-z\d])", r"\1^2"),  # sigma2
    (r"\*\*", "^"), (r"(?<=/)[^\0-\x7f]", "unit"),  # 1/ and a letter that was not decoded
    (r"(?<=\bi) *\* *[shk](?![a-z])", "*q"),  # I*s^2
    (r"(?:(?<=\bi)|(?<![a-z]))over(?=sig|err|(?![a-z]))", "/"),  # IoverSigma
    (r"(?<![a-z])x(?= ?10| q)|(?<![\w.])(?=10\^|1e-?\d)", " * "),  # q x 10, q (10^-3/A)
    (r"(?<=\bq)(?: ?(?=rg|i *$)|/(?=\(?2))", " * "))]  # qRg, qI, q/2pi
WORD = re.compile(r"[a-z][a-z\d]*|\d[\d.]*|[*/^+%]")
KNOWN_WORDS = {symbol: re.compile(pattern) for symbol, pattern in {
    "F": r"function|ln|log(?:10|2|e|arithm)?|lg|var(?:iance)?|weights?|snr|rsd|cv"
         r"|sq(?:uared?)?|kratky|porod",
    "R": r"rel(?:ative?r?)?|frac(?:tion(?:al)?)?",
    "%": r"%|pct|percent(?:age)?|prozent"}.items()}
WORD_OF_A_UNIT = re.compile(r"[*/^+1]|[cmn]m1?|sr1?|aa?|au|abs|arbitrary|units?")

UNDERSTOOD = [(re.compile(pattern), kept) for pattern, kept in (
    (r"[n1](?:[*/^+]+[n1])*", "n"),  # a unit, a name or a number
    (r"(?<=[IE])(?:n?\*|/)n|^\*?n\*(?=[IE])", ""),  # I/c, 100*I: the scale is fitted anyway
    (r"(?<=[QD])/n|\+(?![QIED])", ""),  # q/nm, Na+
    (r"n(?=[^/])|n$|(?<![QIED])/n", ""),  # any other, unless it is divided by a quantity
    (r"([ED])(?=[R%]*\1)", ""))]  # one name above another: dI (relative error)
TIMES_100 = re.compile(r"(?<![\w.])100 ?[*x]|[*x] ?100(?![\w.])")
A_SHARE = re.compile(r"[R%]*(?:I?EI?(?:/I)?|D(?:/Q)?D?|Q?EQ?/Q)?[R%]*")


def symbols_of(name: str) -> str:
    text = with_operators(name)
    for pattern, words in REWRITINGS:
        text = pattern.sub(words, text)
    symbols = ""
    for word in WORD.findall(text):
        known = [symbol for symbol, pattern in KNOWN_WORDS.items() if pattern.fullmatch(word)]
        # Further on, a letter or "counts" is more likely part of a unit.
        is_first = not symbols.strip("FR%1/*")
        may_be_quantity = is_first or word in ("i", "q") or (len(word) > 1 and word != "counts")
        if known:
            symbols += known[0]
        elif word[0].isalpha():
            symbols += SYMBOLS.get(exact_role(word), "n") if may_be_quantity else "n"
        else:
            symbols += "1" if word[0].isdigit() else word
    return symbols


def left_over(symbols: str) -> str:
    for pattern, kept in UNDERSTOOD:
        symbols = pattern.sub(kept, symbols)
    return symbols


@lru_cache(maxsize=4096)
def meaning_of(name: str) -> Meaning:
    """`name` is a column's heading or a dataset's name, as in the file."""
    role, symbols = role_of(plain(name)), symbols_of(name)
    left = left_over(symbols)
    of_error = "E" in left or "D" in left or (role == "" and "n" not in symbols)
    if role == "angle" or not re.search("[F*/^+R%]" if of_error else "[F*/^+]", left):
        return Meaning(role, Form.AS_IT_STANDS)
    if role == "other":
        return Meaning(role, Form.FUNCTION)

    quantities = (("D", "dq"), ("E.*/Q", "dq"), ("E", "dI"), ("I", "I"), ("Q", "q"))
    role = next((role for symbol, role in quantities if re.search(symbol, left)), "")
    if not A_SHARE.fullmatch(left):
        return Meaning(role, Form.FUNCTION)
    is_per_cent = "%" in left or bool(TIMES_100.search(with_operators(name)))
    return Meaning(role or "dI", Form.PER_CENT if is_per_cent else Form.SHARE)


def unknown_words(name: str) -> set[str]:
    """Those of a heading that are no quantity, no usual unit and no function."""
    text = plain(name)
    if exact_role(text):  # which passes over the brackets
        text = " ".join(IN_BRACKETS.findall(text))
    known = (WORD_OF_A_UNIT, *KNOWN_WORDS.values())
    return {word for word in WORD.findall(ANY_UNIT.sub(" ", text))
            if not exact_role(word) and not any(pattern.fullmatch(word) for pattern in known)}


def with_absolute_error(table: Table, role: str, name: str) -> Table:
    """With the column of this role and name converted, if it is a relative dI or dq."""
    form = meaning_of(name).form
    if role not in RELATIVE_TO or form not in SHARES:
        return table
    whole = RELATIVE_TO[role]
    values = SHARES[form] * table.columns[role] * abs(table.columns[whole])
    note = f"The file gives {role} {form.value} of {whole}, {quoted(name)}: it was converted."
    table = replace(table, columns={**table.columns, role: values})
    if role == "dq":
        return table.noting_resolution(note)
    return table.noting(note)
