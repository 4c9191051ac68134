"""An example's main chart and verdict at every stop of its two sliders, as JSON data.

One slider runs along the x axis. Each stop of the other has a frame: its series, its axes and
a verdict for each stop of the first. Frames refer by index to shared curves, axes and sentences.
The browser only chooses among them; see ui/web/stage/.
"""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from dopt_core.bounds import spectral_limit
from dopt_core.figures.lessons.parts import Spec, log_axis
from dopt_core.figures.theme import MARKS
from dopt_core.formatting import format_det
from dopt_core.lessons.curves import Curve, bounds_over_extra, relaxation_bound, sweep_extra
from dopt_core.lessons.moment import ALPHA_STOPS, Moment, format_alpha
from dopt_core.lessons.optimum import enumerated_optima
from dopt_core.lessons.scenario import Scenario
from dopt_core.lessons.singular import closed_forms
from dopt_core.lessons.verdict import relaxation_wording, verdict_wording

Table = dict[str, Any]
TableMaker = Callable[[Scenario, tuple[float, ...], bool], Table]
"""From a scenario, the stops of α, and whether to add the relaxation."""

_Y_TITLE = "det D(S), log scale"
_ALPHA_HELP = (
    "The bounds need the forced rows to measure every direction. α lends them a little of every "
    "row's information, so that they do. It can be 0 only if they already do."
)
# Heights are whole thousandths of a power of ten, which is finer than a pixel.
_SCALE = 1000
# The view widens in steps as k grows, so that the crossover is not lost under 10⁴⁰.
_TICK_STEP_BY_WINDOW = {20: 5, 50: 10, 100: 20, 200: 50}


class _Shared:
    """Lists each distinct value once."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self._indices: dict[str, int] = {}

    def index(self, value: Any) -> int:
        key = value if isinstance(value, str) else json.dumps(value)
        if key not in self._indices:
            self._indices[key] = len(self.values)
            self.values.append(value)
        return self._indices[key]


class _Builder:
    def __init__(
        self, scenario: Scenario, alphas: tuple[float, ...], relaxed: bool, *, along_alpha: bool
    ) -> None:
        self.scenario, self.alphas, self.along_alpha = scenario, alphas, along_alpha
        self.stops: Sequence[float] = alphas if along_alpha else scenario.extras
        self.curves, self.axes, self.sentences = _Shared(), _Shared(), _Shared()
        self.optimum: Curve = {k: at.log_det for k, at in enumerated_optima(scenario).items()}
        self.relaxation: Curve = {
            extra: relaxation_bound(scenario, extra) for extra in scenario.extras if relaxed
        }
        self.verdicts = {alpha: self._verdicts(alpha) for alpha in alphas}

    def series(self, name: str, curve: Curve, **style: Any) -> Spec:
        mark = MARKS[name]
        look = {"colour": mark.colour, "symbol": mark.symbol, "dash": mark.dash, "width": 3}
        index = self.curves.index(curve_data(curve, self.stops))
        return {"name": name, "label": mark.label, "curve": index, "markers": "all"} | look | style

    def view(self, x_axis: Spec, curves: Iterable[Curve], last: float) -> Spec:
        """Axes that hold the curves as far as the stop `last`."""
        values = [value for curve in curves for at, value in curve.items() if at <= last]
        y_axis = _log_axis(min(values), max(values))
        axes = {"x": self.axes.index(x_axis), "y": self.axes.index(y_axis)}
        return axes | {"last": self.stops.index(last)}

    def table(self, frames: list[Spec], x: Sequence[float | None], x_title: str) -> Table:
        return {
            "sliders": _sliders(self.scenario, self.alphas),
            "along": int(self.along_alpha),
            "x": x,
            "scale": _SCALE,
            "titles": [x_title, _Y_TITLE],
            "frames": frames,
            "curves": self.curves.values,
            "axes": self.axes.values,
            "sentences": self.sentences.values,
        }

    def _verdicts(self, alpha: float) -> dict[int, int]:
        sweep, verdicts = sweep_extra(self.scenario, alpha), {}
        for extra, bounds in bounds_over_extra(self.scenario, alpha).items():
            hadamard, spectral = sweep.hadamard[extra], sweep.spectral[extra]
            sentence = verdict_wording(bounds, hadamard - spectral)
            if self.relaxation:
                lead = min(hadamard, spectral) - self.relaxation[extra]
                sentence += " " + relaxation_wording(lead)
            verdicts[extra] = self.sentences.index(sentence)
        return verdicts


def against_size(scenario: Scenario, alphas: tuple[float, ...], with_relaxation: bool) -> Table:
    """Examples 3.2 and 3.3. "optimum" is the index of the curve that later proofs may replace."""
    build = _Builder(scenario, alphas, with_relaxation, along_alpha=False)
    sizes = [extra + scenario.size_offset for extra in scenario.extras]
    # Listed by itself: a bound that equals the optimum must not be replaced with it.
    optimum = build.series("optimum", build.optimum)
    build.curves.values.append(build.curves.values[optimum["curve"]])
    optimum["curve"] = len(build.curves.values) - 1
    fixed = [build.series("relaxation", build.relaxation)] if with_relaxation else []
    frames = []
    for alpha in alphas:
        sweep = sweep_extra(scenario, alpha)
        series = [
            build.series("hadamard", sweep.hadamard),
            build.series("spectral", sweep.spectral),
        ]
        curves = [sweep.hadamard, sweep.spectral, build.relaxation, build.optimum]
        frame: Spec = {"verdicts": list(build.verdicts[alpha].values())}
        if scenario.replicated:
            # It coincides with Hadamard's curve, which must stay visible.
            series.append(build.series("welch", sweep.welch, width=0, small=True))
            frame["views"] = [
                build.view(_size_axis(0, last, step), curves, last)
                for last, step in _TICK_STEP_BY_WINDOW.items()
            ]
            if (k := sweep.crossover) is not None:
                lines = ["spectral wins", f"from k = {k}"]
                frame["note"] = {"stop": build.stops.index(k), "lines": lines}
        else:
            x_axis = _size_axis(sizes[0], sizes[-1], 1)
            frame["views"] = [build.view(x_axis, curves, scenario.extras[-1])]
        frames.append(frame | {"series": [*series, *fixed, optimum]})
    title = "k, extra runs" if scenario.replicated else "s, runs in the design"
    return build.table(frames, sizes, title) | {"optimum": optimum["curve"]}


def against_alpha(scenario: Scenario, alphas: tuple[float, ...], with_relaxation: bool) -> Table:
    """Example 3.5. Any closed forms are the lines, and the computed values are the markers."""
    build = _Builder(scenario, alphas, with_relaxation, along_alpha=True)
    sweeps = {alpha: sweep_extra(scenario, alpha) for alpha in alphas}
    x_axis = _log_axis(math.log(ALPHA_STOPS[0]), math.log(ALPHA_STOPS[-1]))
    frames = []
    for extra in scenario.extras:
        moment = Moment(scenario, extra)
        formulas = closed_forms(moment)
        bounds: dict[str, Curve] = {
            "hadamard": {alpha: sweep.hadamard[extra] for alpha, sweep in sweeps.items()},
            "spectral": {alpha: sweep.spectral[extra] for alpha, sweep in sweeps.items()},
        }
        # These belong to the true problem, so α does not move them.
        levels = {"relaxation": build.relaxation[extra]} if with_relaxation else {}
        levels["optimum"] = build.optimum[extra]
        flat = {name: dict.fromkeys(alphas, level) for name, level in levels.items()}
        limit = dict.fromkeys(alphas, spectral_limit(moment.problem).log_bound)
        line = {"markers": "none", "width": 2}
        series = [
            *(
                build.series(n, c, **line, label="") | {"name": "formula"}
                for n, c in formulas.items()
            ),
            *(build.series(n, c, width=0 if formulas else 3) for n, c in bounds.items()),
            *(build.series(n, c, markers="current") for n, c in flat.items()),
            build.series("spectral", limit, **line, label="Spectral limit", dash="dot")
            | {"name": "limit"},
        ]
        view = build.view(x_axis, [*bounds.values(), *flat.values()], alphas[-1])
        verdicts = [build.verdicts[alpha][extra] for alpha in alphas]
        frames.append({"series": series, "views": [view], "verdicts": verdicts})
    x = [math.log10(alpha) if alpha else None for alpha in alphas]
    return build.table(frames, x, "α, log scale")


def curve_data(log_dets: Mapping[Any, float], stops: Iterable[float]) -> Spec:
    """Each stop's height, and its value as people read it. None where there is no value."""
    values = [log_dets.get(stop) for stop in stops]
    return {
        "y": [
            round(_SCALE * value / math.log(10))
            if value is not None and math.isfinite(value)
            else None
            for value in values
        ],
        "text": [None if value is None else format_det(value) for value in values],
    }


def _sliders(scenario: Scenario, alphas: tuple[float, ...]) -> list[Spec]:
    """`first` numbers the first stop, and `direction` is the way that the play button goes."""
    name, offset = scenario.size_name, scenario.size_offset
    meaning = f"extra runs: s = {len(scenario.forced)} + k" if name == "k" else "runs in the design"
    size = {"name": name, "symbol": name, "label": f"{name}, {meaning}", "help": ""}
    alpha = {"name": "alpha", "symbol": "α", "label": "α, the perturbation", "help": _ALPHA_HELP}
    sizes = [str(extra + offset) for extra in scenario.extras]
    return [
        {**size, "stops": sizes, "first": scenario.extras[0] + offset, "direction": 1},
        {**alpha, "stops": [format_alpha(stop) for stop in alphas], "first": 0, "direction": -1},
    ]


def _size_axis(first: int, last: int, step: int) -> Spec:
    margin = 0.03 * max(last - first, 5)
    ticks = [(size, str(size)) for size in range(first, last + 1, step)]
    return {"range": [first - margin, last + margin], "ticks": ticks}


def _log_axis(log_low: float, log_high: float) -> Spec:
    """In powers of ten."""
    axis = log_axis(log_low, log_high)
    low, high = (round(end, 3) for end in axis["range"])
    places = (round(math.log10(value), 3) if value else -math.inf for value in axis["tickvals"])
    ticks = zip(places, axis["ticktext"], strict=True)
    return {"range": [low, high], "ticks": [tick for tick in ticks if low <= tick[0] <= high]}
