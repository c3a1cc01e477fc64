"""The words in a file, made comparable."""

from __future__ import annotations

import re

import numpy as np

HALF_MAXIMUM = {"fwhm": float(np.sqrt(8 * np.log(2))), "hwhm": float(np.sqrt(2 * np.log(2)))}


def plain(text: str) -> str:
    """Lower case, in ASCII where it matters, without the marks of typesetting."""
    text = text.lower().translate(str.maketrans({
        "å": "aa", "ä": "a", "ö": "o", "é": "e", "μ": "u", "σ": "sigma", "δ": "d", "θ": "theta",
        "ω": "omega"}))
    text = re.sub(r"(f)(?:ull[\W_]*width(?:[\W_]*(?:(?:at|the)[\W_]*)*half[\W_]*(?:max(?:imum)?|"
                  r"height))?|\.w\.h\.m\.?|whh)|(h)alf[\W_]*width[\W_]*(?:at[\W_]*)?half[\W_]*"
                  r"max(?:imum)?", r"\1\2whm", text)
    return re.sub(r"</?sup>|\\(?:rm|mathrm|text)|[\\^*${}]", "", text)


def width_in(text: str) -> tuple[float, tuple[str, ...]]:
    """For words about dq: what to divide it by to get sigma, and a note if that is not 1."""
    text = re.sub(r"\b(?:not|from|instead of|rather than)\W+(?:(?:the|an?|as|in) )*[fh]whm"
                  r"|[fh]whm\W*(?:/ ?\(?(?:2|sqrt)|divided|(?:converted )?to (?:sig|st))"
                  r"|[fh]whm ?= ?2\.3|[fh]whm ?[=:] ?(?:false|no|0)\b(?!\.)", "", plain(text))
    for name, divisor in HALF_MAXIMUM.items():
        if name in text:
            return divisor, (f"The file gives dq as {name.upper()}: it was divided by "
                             f"{divisor:.3f} to give sigma.",)
    return 1, ()
