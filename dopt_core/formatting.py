"""Numbers as people read them."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# A determinant recovered from its logarithm is good to about 13 digits.
_WHOLE_TOLERANCE = 1e-12
_LARGEST_WHOLE = 1e11


def format_det(log_det: float | None, whole_below: float = _LARGEST_WHOLE) -> str:
    """A determinant from its natural log: every digit if it is whole, otherwise six or more."""
    if log_det is None or math.isnan(log_det):
        return "–"
    if math.isinf(log_det):
        return "∞" if log_det > 0 else "0"
    if math.log(1e-4) <= log_det < math.log(whole_below):
        det = math.exp(log_det)
        if abs(det - round(det)) <= _WHOLE_TOLERANCE * det:
            return f"{round(det):,}"
        return f"{det:,.6g}" if det < 1e5 else f"{det:,.1f}"
    exponent, fraction = divmod(log_det / math.log(10), 1)
    mantissa = f"{10**fraction:.6g}"
    if mantissa == "10":
        mantissa, exponent = "1", exponent + 1
    return f"{mantissa} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def format_efficiency(share: float | None) -> str:
    """A share as a percentage, rounded down so that "at least" stays true."""
    if share is None or math.isnan(share):
        return "–"
    decimals = 2 if 0.999 < share < 1 else 1
    # The nudge keeps 0.29, which is stored as 0.28999…, from reading 28.9%.
    percent = math.floor(share * 10 ** (decimals + 2) + 1e-9) / 10**decimals
    return "100%" if percent == 100 else f"{percent:.{decimals}f}%"


def format_seconds(seconds: float) -> str:
    return f"{seconds:.3f} s" if seconds < 1 else f"{seconds:,.1f} s"
