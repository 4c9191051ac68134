"""Times and dates, recognised so that messages can call them that. They are never converted."""

import re

_CLOCK = r"(?:[01]?\d|2[0-4]):[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?"
_HALF_DAY = r" ?[ap]\.?m\.?"
_TIME = (
    rf"{_CLOCK}(?:{_HALF_DAY}| ?uhr| ?h)?|(?:0?\d|1[0-2])(?:\.[0-5]\d)?{_HALF_DAY}"
    r"|\d\d?h[0-5]\d|\d\d?(?:\.[0-5]\d)? uhr"
)
_MONTH = (
    r"(?:jan|f[eé][bv]|m[aä]r|mrz|a[pvb]r|ma[iy]|jui?[nl]|aug|ao[uû]|ago|sep|o[ck]t|nov|d[eéi][cz]"
    r"|ene)[a-zéû]{0,6}\.?"
)
_DAY = r"(?:0?[1-9]|[12]\d|3[01])"
_YEAR = r"(?:19|20)\d\d"
_DATE = (
    rf"{_YEAR}[-/.]{_DAY}[-/.]{_DAY}|{_YEAR}-(?:0\d|1[0-2])|{_YEAR}年\d\d?月(?:\d\d?日)?"
    rf"|{_DAY}[-/.] ?{_DAY}[-/.] ?{_YEAR}|{_DAY}/{_DAY}/\d\d|[0-3]\d[-.][0-3]\d[-.]\d\d"
    rf"|{_DAY}(?:\.|st|nd|rd|th)?[- /]?{_MONTH}(?:[-, /]{{0,2}}(?:{_YEAR}|\d\d))?"
    rf"|{_MONTH}[- /](?:{_DAY}(?:st|nd|rd|th)?,? )?(?:{_YEAR}|\d\d?)"
)
_KINDS = {
    "time": re.compile(rf"{_TIME}|-?\d+:[0-5]\d:[0-5]\d(?:[.,]\d+)?", re.IGNORECASE),
    "date": re.compile(
        rf"(?:{_DATE})(?:(?:T|,? )(?:{_TIME})(?: ?(?:Z|UTC|[-+]\d\d:?\d\d))?)?", re.IGNORECASE
    ),
}


def time_or_date(cell: str) -> str | None:
    """Which of the two words describes the cell, if either does."""
    text = " ".join(cell[:60].split())
    return next((kind for kind, spelling in _KINDS.items() if spelling.fullmatch(text)), None)
