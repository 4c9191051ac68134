"""What the lessons' charts are built from."""

import math
from typing import Any

from dopt_core.figures.theme import GREY

Spec = dict[str, Any]

_LOG_10 = math.log(10)
_MOST_TICKS = 8


def vertical_line(x: float, label: str = "", dash: str = "solid", anchor: str = "left") -> Spec:
    """`anchor` is the side of the label that touches the line."""
    return {
        "type": "line",
        "layer": "below",
        "x0": x,
        "x1": x,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": GREY, "width": 2, "dash": dash},
        "label": {
            "text": label,
            "textposition": "end",
            "textangle": 0,
            "xanchor": anchor,
            "padding": 6,
            "yanchor": "top",
        },
    }


def plotted(log_value: float) -> float | None:
    """A value for a log axis; None where it is beyond floating point."""
    return math.exp(log_value) if abs(log_value) < 690 else None


def log_axis(log_low: float, log_high: float) -> Spec:
    """The range and round ticks of a log axis that holds these natural logarithms."""
    low, high = max(log_low / _LOG_10, -280), min(log_high / _LOG_10, 280)
    margin = max(0.07 * (high - low), (0.7 - (high - low)) / 2)
    low, high = low - margin, high + margin
    stride = math.ceil((high - low) / _MOST_TICKS)
    digits = (1, 2, 5) if high - low < 3 else (1,)
    powers = range(math.floor(low / stride) * stride, math.ceil(high) + 1, stride)
    ticks = [(digit, power) for power in powers for digit in digits]
    in_full = low > -3 and high < 5
    return {
        "type": "log",
        "range": [low, high],
        "tickvals": [digit * 10.0**power for digit, power in ticks if power < 308],
        "ticktext": [_tick_text(digit, power, in_full) for digit, power in ticks if power < 308],
    }


def _tick_text(digit: int, power: int, in_full: bool) -> str:
    if in_full or power == 0:
        return f"{digit * 10.0**power:,g}"
    return ("" if digit == 1 else f"{digit}×") + f"10<sup>{power}</sup>".replace("-", "−")
