"""A factor as the text that a user would type for it."""

from dopt_core.errors import InputError
from dopt_core.space.ends import parse_ends
from dopt_core.space.grid import Factor, parse_factors
from dopt_core.tables.sheets import cell_text


def typed_levels(factor: Factor) -> str | None:
    """Text that reads back as this factor's levels, if there is any."""
    if isinstance(factor.levels, str):
        return factor.levels
    text = ", ".join(map(cell_text, factor.levels))
    try:
        meant, read = factor.read(), Factor(factor.name, text).read()
        is_same = (list(meant.texts), meant.is_numeric) == (list(read.texts), read.is_numeric)
        return text if is_same and not parse_ends(factor.name, text) else None
    except InputError:
        return None


def typed_factor(factor: Factor) -> str | None:
    """The same with its name, as one line."""
    if (levels := typed_levels(factor)) is None:
        return None
    line = f"{factor.name}: {levels}"
    try:
        return line if parse_factors(line) == (Factor(factor.name, levels.strip()),) else None
    except InputError:
        return None
