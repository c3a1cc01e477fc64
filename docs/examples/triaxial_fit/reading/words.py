"""The words in a file, made comparable."""

from __future__ import annotations

import math
import re
import unicodedata

HALF_MAXIMUM = {"fwhm": math.sqrt(8 * math.log(2)), "hwhm": math.sqrt(2 * math.log(2))}  # in sigma
MAX_QUOTED = 70  # characters

LETTERS = str.maketrans({"å": "aa", "ä": "a", "ö": "o", "é": "e", "μ": "u", "σ": "sigma", "δ": "d",
                         "θ": "theta", "ω": "omega", "π": "pi", "λ": "lambda", "°": "deg",
                         "·": "*", "⋅": "*", "×": "*", "√": "sqrt", "‰": " permille"})
SUPERSCRIPT = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
DASHES = re.compile("[\u2010-\u2013\u2212]")
TYPESETTING = re.compile(r"</sup>|\\(?:rm|mathrm|text)|[\\${}]")
# q*nm is a pure number, which is q in 1/nm.
Q_TIMES_LENGTH = re.compile(r"(?<=q) ?\* ?(nm|um|aa|aa?ng(?:stroe?m)?)(?![a-z\d^*]| ?-)")
FULL_WIDTH = re.compile(r"""
    full[\W_]*width (?: [\W_]* (?:(?:at|the)[\W_]*)* half[\W_]* (?:max(?:imum)?|height) )?
    | f\.w\.h\.m\.? | fwhh
    """, re.VERBOSE)
HALF_WIDTH = re.compile(r"half[\W_]*width[\W_]*(?:at[\W_]*)?half[\W_]*max(?:imum)?")
DENIED_WIDTH = re.compile(r"""
    \b(?:not|from|instead\ of|rather\ than) \W+ (?:(?:the|an?|as|in)\ )* [fh]whm  # not the FWHM
    | [fh]whm \W* (?: /\ ?\(?(?:2|sqrt) | divided )                               # FWHM/2.355
    | [fh]whm \W* (?:converted\ )? to\ (?:sig|st)                                 # FWHM to sigma
    | [fh]whm \ ?=\ ? 2\.3                                                        # FWHM = 2.355 s
    | [fh]whm \ ?[=:]\ ? (?:false|no|0)\b(?!\.)                                   # FWHM: no
    """, re.VERBOSE)


def normalised(text: str) -> str:
    """With look-alike characters made plain. A superscript stays a power, as in nm^-1."""
    if text.isascii():
        return text
    return DASHES.sub("-", unicodedata.normalize("NFKC", SUPERSCRIPT.sub(r"^\g<0>", text)))


def with_operators(text: str) -> str:
    """Lower case, in ASCII where it matters, without the marks of typesetting."""
    text = normalised(text).lower().translate(LETTERS).replace("<sup>", "^")
    text = Q_TIMES_LENGTH.sub(r" (1/\1)", TYPESETTING.sub("", text))
    return HALF_WIDTH.sub("hwhm", FULL_WIDTH.sub("fwhm", text))


def plain(text: str) -> str:
    """The same without ^ and *, so that nm^-1, nm**-1 and nm-1 are one."""
    return with_operators(text).replace("^", "").replace("*", "")


def quoted(text: str) -> str:
    """A file's words, for one of our sentences."""
    words = " ".join(text.split()).lstrip("#%! ").rstrip("#! ")
    if len(words) > MAX_QUOTED:
        words = words[:MAX_QUOTED] + "..."
    return f'"{words}"'


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listed(items: list[str], most: int = 10) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def width_named_in(text: str) -> str:
    """The key of HALF_MAXIMUM that words about dq give it as, or "" for sigma."""
    text = DENIED_WIDTH.sub("", plain(text))
    return next((name for name in HALF_MAXIMUM if name in text), "")


def width_note(name: str) -> str:
    return (f"The file gives dq as {name.upper()}: it was divided by {HALF_MAXIMUM[name]:.3f} to "
            "give sigma.")
