"""What the words around a table say: which column is which, and the unit of q."""

from __future__ import annotations

import re

from .units import INVERSE, LENGTHS, units_in
from .words import plain

# The patterns are for text that has been through plain().
ANY_UNIT = re.compile(INVERSE.replace(r"|\b[qs] ?", "|").format("|".join(LENGTHS.values()) + "|cm")
                      + r"|\ba\.u\.?|\barb\.?(?: units?)?|\bin\b")
ABOUT_Q = r"(?<![a-z])[qs](?![a-z])|\bq(?:min|max|range)|unit|vector|momentum"

# A column's name, once it has lost its unit and all but letters and digits. The first match counts.
ERROR = (r"err(?:ors?|orbars?)?|sig(?:ma)?|(?:std|st|standard)?dev(?:iation)?|stde?(?:rr(?:or)?)?"
         r"|standarderror|e?sd|sem?|u(?:nc(?:ertaint(?:y|ies))?)?|fehler|d(?:elta)?|e|s")
KIND = r"(?:exp(?:t|erimental)?|obs|meas(?:ured)?|data|abs|sub|corr|norm|mean|avg)?"
INTENSITY = r"(?:[iy]|int(?:ens(?:ity|ities|itat|ite)?)?|dsigmadomega)[qs]?"
DQ = rf"(?:{ERROR}|dsig|res(?:olution)?)(?:of)?[qx]|[qx](?:{ERROR}|res(?:olution)?)|resolution"
ROLES = {
    "q": r"(?:[qsxk]|scatteringvector|momentumtransfer|wavevector)q?(?:exp|values?|vec\w*)?",
    "I": rf"{KIND}{INTENSITY}{KIND}[qs]?|jexp",
    "counts": r"counts|cps|signal",
    "fwhm": rf"(?:{DQ}|q)?[fh]whm(?:of)?(?:{DQ}|q)?",
    "length": r"d[qx]l|slitlength",
    "width": r"d[qx]w|slitwidth",
    "dq": DQ,
    "dI": rf"{KIND}(?:{INTENSITY}{KIND})?(?:{ERROR})(?:of)?(?:{INTENSITY})?{KIND}",
    "angle": r"(?:2|two|t)?th(?:eta)?(?:deg)?|(?:scattering)?angle|pixels?|channel",
}


def words_in(lines: list[str]) -> list[str]:
    """The lines that hold words; of very many, those at the start and the end."""
    words = [line[:2000] for line in lines if re.search(r"[^\W\dEeDd]|[EeDd](?![-+\d])", line)]
    return words if len(words) < 6000 else words[:3000] + words[-3000:]


def role_of(name: str) -> str:
    """A key of ROLES, or "" for a name that means something else."""
    name = re.sub(r"^(?:m[ _])?(?:smr|dsm)[ _]|mod[ _]?(?=q)", "", name)  # Irena's, GRASP's marks
    name = re.sub(r"(?<=[a-z])[(\[]([iq])[)\]]", r"\1", name, count=1)  # sigma(I), sigma(q)
    name = re.sub(r"\([^()]*\)", "", re.sub(r"\[[^\[\]]*\]|\([^()]*\)", "", name))
    name = re.sub(r"[_/](?:n?m|cm|a|ang|au)$|[^a-z\d]", "", ANY_UNIT.sub("", name).strip('" '))
    return next((role for role, pattern in ROLES.items() if re.fullmatch(pattern, name)), "")


def divisions(line: str) -> list[list[str]]:
    """The ways in which a line might divide into the names of columns."""
    line = re.sub(r"^.*\b(?:columns?|labels?)\b(?: are|\s*[:=])[\s|]*|^\s*(?:#l\s|[#%!/]+ *)", "",
                  plain(line)).rstrip()
    outside_brackets = r"(?![^(\[]*[)\]])"
    ways = [re.split(mark + outside_brackets, line.rstrip("|;,"))
            for mark in (r"\|", ";", "\t", ",", r"(?<=\S)\s{2,}")]
    # By blanks, but for those that lead to a unit or stand in a usual name of several words.
    words = re.split(rf"\s+(?![\s(\[]){outside_brackets}", re.sub(
        r"\b(std\.?|standard|dev\.|mean|shadow|delta|scattering|momentum|inverse|per"
        r"|j(?= exp)|[ij](?= reg)) ", r"\1", line))
    ways.append([word for word in words if re.search(r"\w", ANY_UNIT.sub("", word))])
    return [[name.strip(' \t",') for name in way] for way in ways]


def column_names(above: list[str], counts: set[int]) -> tuple[int, list[str]]:
    """Which of the lines above a table names its columns, and the names; or else -1 and [].

    There should be one of `counts` of them, but any number will do if each has a role.
    """
    for index in reversed(range(max(0, len(above) - 40), len(above))):
        found: list[tuple[int, bool, int, list[str]]] = []
        for names in divisions(above[index][:2000]):
            roles = [role_of(name) for name in names]
            known = {"I" if role == "counts" else role for role in roles if role}
            one_each = len(names) in counts and not re.search(r"[=:]|\d\.\d", "".join(names))
            if {"q", "I"} <= known and (one_each or all(roles)) or (
                    one_each and known & {"q", "angle"}
                    and (len(known) > 1 or index == len(above) - 1 and roles[0])):
                found.append((len(known), one_each, -len(found), names))
        if found:
            return index, max(found)[-1]
    # One line to a column, as in "Column 2: I(q)".
    listed = dict(re.findall(r"col(?:umn)?\.? ?(\d+) ?[:=-] *(.*)", plain("\n".join(above[-200:]))))
    names = [listed.get(str(k + 1), "") for k in range(max(counts))]
    return -1, names if {"q", "I"} <= {role_of(name) for name in names} else []


def is_real_space(above: list[str]) -> bool:
    """Whether the last lines above a table name it as a function of distance."""
    distance = r"\W*(?:r|dist(?:ance)?|radius)(?:[\W_]+(?:n?m|aa?|aa?ng\w*))?\W*"
    function = r"\( ?r ?\)|^\W*(?:p|pr|p_?of_?r|pddf|gamma)(?![a-z])|distribution|probab|frequen"
    title = r"\W*(?:p ?\(r\)|pddf|(?:pair.)?distance.distribution[a-z ]*)\W*"
    return any(re.fullmatch(title, plain(line)) for line in above[-1:]) or any(
        len(names) > 1 and re.fullmatch(distance, names[0]) and re.search(function, names[1])
        for line in above[-2:] if not re.search(r"[=:]|\d\.\d", line) for names in divisions(line))


def stated_units(q_name: str, heading: list[str], lines: list[str]) -> tuple[str, ...]:
    """The unit of q, from the most direct place that gives any."""
    bare = tuple(unit for unit, length in LENGTHS.items()  # "q (nm)" can mean nothing else
                 if re.search(rf"[(\[_/] ?(?:{length})[)\]]?$", q_name))
    about_q = [line for line in lines if re.search(ABOUT_Q, line.lower())]
    anywhere = re.sub(r"(?<![(\[])\b[Aa][-_]1", "", "\n".join(lines))  # not "sample A-1"
    return (units_in(q_name, of_q=True) or bare or units_in("\n".join(heading))
            or units_in("\n".join(about_q)) or units_in(anywhere))
