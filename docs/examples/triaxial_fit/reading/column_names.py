"""What a column's name says that it holds. Names have been through plain()."""

from __future__ import annotations

import re

from .units import ANGLE_UNIT, ANY_UNIT, units_in

# These patterns are for a name that has lost its unit, and all but its letters and digits.
ERROR = (r"err(?:ors?|orbars?)?|sig(?:ma)?|(?:std|st|standard)?dev(?:iation)?|stde?(?:rr(?:or)?)?"
         r"|standarderror|e?sd|sem?|u(?:nc(?:ertaint(?:y|ies))?)?|d(?:elta)?|e|s|sqrt|noise"
         r"|fehler|unsicherheit|erreur|incertitude")
MEASURED = r"(?:exp(?:t|erimental)?|obs|meas(?:ured)?|data|abs|sub|corr|norm|mean|avg)?"
INTENSITY = r"(?:[iy]|int(?:ens(?:ity|ities|itat|ite)?)?|dsigmadomega)[qs]?"
DQ = rf"(?:{ERROR}|dsig|res(?:olution)?)(?:of)?[qx]|[qx](?:{ERROR}|res(?:olution)?)|resolution"
ROLES = {role: re.compile(pattern) for role, pattern in {  # the first match counts
    "q": r"(?:[qsxk]|scatteringvector|momentumtransfer|wavevector)q?(?:exp|values?|vec\w*)?",
    "I": rf"{MEASURED}{INTENSITY}{MEASURED}[qs]?",
    "counts": r"counts|cps|signal",
    "fwhm": rf"(?:{DQ}|q)?[fh]whm(?:of)?(?:{DQ}|q)?",
    "length": r"d[qx]l|slitlength",
    "width": r"d[qx]w|slitwidth",
    "dq": DQ,
    "dI": rf"{MEASURED}(?:{INTENSITY}{MEASURED})?(?:{ERROR})(?:of)?(?:{INTENSITY})?{MEASURED}",
    "shadow": r"shadow(?:factor)?|fsubs",
    "other": r"meanq|qmean|qbar",
    "angle": r"(?:2|two|t)?th(?:eta)?(?:angle)?(?:deg(?:rees?)?|rad)?|(?:scattering)?angle\d*"
             r"(?:2theta)?|pixels?|channel|radialdistance|rmm",
}.items()}
SAME_ROLES = {"counts": "I", "fwhm": "dq"}  # unless another column has that role

PROGRAM_PREFIX = re.compile(r"^(?:m[ _])?(?:smr|dsm)[ _]|mod[ _]?(?=q)")  # Irena's, GRASP's
ARGUMENT = re.compile(r"(?<=[a-z])[(\[]([iq])(?:\(q\))?[)\]]")  # sigma(I), sqrt(I(q))
IN_BRACKETS = re.compile(r"\[[^\[\]]*\]|\([^()]*\)")
BARE_UNIT_OR_MARKS = re.compile(r"[_/](?:n?m|cm|a|ang|au)$|[^a-z\d]")

COMPUTED = re.compile(r"""
    (?<![a-z]) [iqy]? (?: fit(?:ted)? | model | calc(?:ulated)? | th(?:eor(?:y|etical))? | reg
                        | sim(?:ulated)? | density | extrap | smooth(?:ed)? | resid(?:uals?)? )
    (?![a-z])""", re.VERBOSE)
NOT_THE_SAMPLE = re.compile(r"(?<![a-z])(?:buffer|background|bkg|bgd|solvent|empty|blank)(?![a-z])")
# Words that keep their meaning with a sample's name before or after them.
AFFIX_ROLES = ("q", "I", "dI", "dq")
BEFORE_A_NUMBER = r"(?:(?<=[a-z]{2})|(?<=\b[qi]))(?=[1-9]\d*(?![\w.]))"  # I1, dI1; not I0 or S1
WORD_BREAK = re.compile(rf"[_ .:-]+|(?<=[)\]])|{BEFORE_A_NUMBER}")
AMOUNT = re.compile(r"(?<![\w.])\d[\d.]* ?(?:eq|[skd])(?![a-z])")  # in a sample's name: 10 s
CALLED_TWO_THETA = re.compile(r"^\W*\w+ ?[(\[](?:2|two)[ _-]?th(?:eta)?[)\]]")  # x (2theta)
PLUS_MINUS = re.compile(r"^\W*(?:\+/?-|±)")


def exact_role(name: str) -> str:
    """A key of ROLES, or "" for a name that means something else."""
    letters = ARGUMENT.sub(r"\1", PLUS_MINUS.sub("d", PROGRAM_PREFIX.sub("", name)), count=1)
    letters = IN_BRACKETS.sub("", IN_BRACKETS.sub("", letters))  # twice, as they may be nested
    letters = BARE_UNIT_OR_MARKS.sub("", ANY_UNIT.sub("", letters).strip('" '))
    role = next((role for role, pattern in ROLES.items() if pattern.fullmatch(letters)), "")
    if role == "q" and (re.search(ANGLE_UNIT, name) or CALLED_TWO_THETA.search(name)):
        return "angle"
    if role == "angle" and units_in(name):
        return "q"
    return role


def affix_role(name: str) -> str:
    """The role of a name with a sample's joined on, as in I(q)_lysozyme or lysozyme_err."""
    name = AMOUNT.sub("n", ANY_UNIT.sub("", name)).strip()
    breaks = [found for found in WORD_BREAK.finditer(name) if 0 < found.start() < len(name)]
    ends = [name[found.end():] for found in breaks[-2:]]
    starts = [name[:found.start()] for found in reversed(breaks[:2])]
    roles = [role for part in starts + ends if (role := exact_role(part)) in AFFIX_ROLES]
    # In I_lysozyme_err, it is the error that counts.
    if "I" in roles and "dI" in roles and re.search(r"(?:err(?:ors?)?|sig(?:ma)?|sd|std)$", name):
        return "dI"
    return roles[0] if roles else ""


def role_of(name: str) -> str:
    """A key of ROLES; "other" for a model's curve or a background; or "" if we do not know it."""
    role = exact_role(name)
    if role != "angle" and COMPUTED.search(name):
        return "other"
    if role:
        return role
    if NOT_THE_SAMPLE.search(name) and affix_role(name):
        return "other"
    return affix_role(name)
