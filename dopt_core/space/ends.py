"""The two ends of a continuous factor or of a component, as they are typed."""

import math
import re

from dopt_core.errors import InputError
from dopt_core.space.levels import _NUMBER, _decimal_mark
from dopt_core.tables.reading import numbers
from dopt_core.wording import quoted

_DOTS = r" ?(?:\.\.\.?|…) ?"


def parse_ends(name: str, text: str, or_to: bool = False) -> tuple[float, float] | None:
    """150..200, and with `or_to` also 150 to 200. None if the text has another form."""
    plain = " ".join(text.replace("−", "-").split())
    between = rf"(?:{_DOTS}| to | ?[-–] ?)" if or_to else _DOTS
    match = re.fullmatch(rf"(?:from )?{_NUMBER}{between}{_NUMBER}", plain, re.I)
    if match is None:
        if re.search(rf"\d{_DOTS}[-+.]*\d", plain):
            raise InputError(
                f"Write the ends of {quoted(name)} like 150..200, or its steps like "
                "150 to 200 by 10."
            )
        return None
    written = list(match.groups())
    low, high = sorted(numbers.parse(written, _decimal_mark(name, written)).tolist())
    if not math.isfinite(high - low):
        raise InputError(f"The ends of {quoted(name)} must be finite numbers, like 150..200.")
    return low, high
