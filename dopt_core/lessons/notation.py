"""Numbers and matrices as LaTeX, and lists as English."""

import math
import re
from collections.abc import Sequence

from dopt_core.arrays import Floats
from dopt_core.formatting import format_det
from dopt_core.wording import in_words

_ORDINARY_DIGITS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
# The relaxation is solved no more closely than this, in log det.
_SAME = 1e-8
# As many characters as a phone has room for after "… =".
_LINE_LENGTH = 22
_MARKUP = re.compile(r"\\[a-z;]+|[{}^ ]")


def paragraphs(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part)


def display(*lines: str) -> str:
    """Displayed maths, its lines aligned at `&`."""
    return "$$\n\\begin{aligned}" + r" \\ ".join(lines) + "\\end{aligned}\n$$"


def tex_det(log_det: float) -> str:
    """The same digits as `format_det`."""
    mantissa, _, exponent = format_det(log_det).partition(" × 10")
    return _scientific(mantissa, exponent.translate(_ORDINARY_DIGITS))


def tex_number(value: float, digits: int = 5) -> str:
    mantissa, _, exponent = f"{value + 0.0:,.{digits}g}".partition("e")
    return _scientific(mantissa, exponent)


def tex_list(values: Floats) -> str:
    entries = [tex_number(value) for value in values.tolist()]
    return "(" + tex_wrapped([rf"{entry},\;" for entry in entries[:-1]] + entries[-1:]) + ")"


def tex_wrapped(terms: list[str]) -> str:
    """Side by side in aligned maths, carrying on to a new line where they would be too wide."""
    lines = terms[:1]
    for term in terms[1:]:
        if len(_MARKUP.sub("", lines[-1] + term)) > _LINE_LENGTH:
            lines.append(term)
        else:
            lines[-1] += f" {term}"
    return r" \\ &\qquad ".join(lines)


def tex_power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{{{exponent}}}"


def format_ratio(log_ratio: float) -> str:
    """A ratio from its logarithm, to three digits but never rounded to a false 1."""
    if _SAME < log_ratio < math.log(1.01):
        decimals = 1 - math.floor(math.log10(log_ratio))
        return f"{math.exp(log_ratio):.{decimals}f}".rstrip("0")
    digits, fraction = divmod(log_ratio / math.log(10), 1)
    return format_det(math.log(round(10**fraction, 2)) + digits * math.log(10))


def rows_in_words(rows: Sequence[int]) -> str:
    return f"{'row' if len(rows) == 1 else 'rows'} {in_words(str(row + 1) for row in rows)}"


def format_power(power: float) -> str:
    """Ten to this power, to one digit."""
    if 0 <= power <= 3:
        return f"{float(f'{10**power:.1g}'):,.0f}"
    return format_det(power * math.log(10) + 1e-9, whole_below=1e-9).removeprefix("1 × ")


def _scientific(mantissa: str, exponent: str) -> str:
    mantissa = mantissa.replace(",", "{,}")
    if not exponent:
        return mantissa
    power = f"10^{{{int(exponent)}}}"
    return power if mantissa == "1" else rf"{mantissa} {{\times}} {power}"
