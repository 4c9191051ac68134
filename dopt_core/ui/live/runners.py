"""The settings that can be raced, by their names in a link: both.longest.newest."""

from dataclasses import replace
from itertools import product

from dopt_core.errors import InputError
from dopt_core.figures.theme import CATEGORICAL, MARKS, Mark
from dopt_core.lessons.experiments.trials import BOUND_CHOICES
from dopt_core.search.settings import BRANCHES, ORDERS, Settings

RUNNERS_KEY = "race.runners"
FEWEST_RUNNERS, MOST_RUNNERS = 2, 4
DEFAULT = "default"
USUAL_RUNNERS = (*BOUND_CHOICES, DEFAULT)


def _name(bounds: str, branch: str, order: str) -> str:
    return ".".join(
        [bounds, *(rule for rule in (branch, order) if rule not in (BRANCHES[0], ORDERS[0]))]
    )


RUNNERS = {DEFAULT: Settings()} | {
    _name(bounds, branch, order): Settings(
        "paper", BOUND_CHOICES[bounds], branch=branch, order=order
    )
    for order, branch, bounds in product(ORDERS, BRANCHES, reversed(BOUND_CHOICES))
}


def read_runners(text: str) -> list[str]:
    names = list(dict.fromkeys(name.strip().lower() for name in text.split(",") if name.strip()))
    if len(names) > MOST_RUNNERS or not set(names) <= set(RUNNERS):
        raise InputError(
            f"It must list at most {MOST_RUNNERS}, like default,both,both.longest.newest."
        )
    return names


def settings_of(name: str, shared: Settings) -> Settings:
    """With the α, the gap and the limits of `shared`."""
    own = RUNNERS[name]
    return replace(shared, method=own.method, bounds=own.bounds, branch=own.branch, order=own.order)


def runner_like(settings: Settings) -> str | None:
    return next((name for name in RUNNERS if settings_of(name, settings) == settings), None)


def label_of(name: str) -> str:
    bounds, *rules = name.split(".")
    return ", ".join(["Default" if name == DEFAULT else MARKS[bounds].label, *rules])


def marks_of(names: list[str]) -> list[Mark]:
    """The usual runners keep the colours of their bounds."""
    usual = {
        name: MARKS.get(name, MARKS["relaxation"]).colour for name in names if name in USUAL_RUNNERS
    }
    spare = (colour for colour in CATEGORICAL[::-1][1:] if colour not in usual.values())
    return [Mark(label_of(name), usual.get(name) or next(spare), "circle") for name in names]


def rules_in_words(branch: str | None, order: str | None) -> list[str]:
    """Where they are not the paper's own."""
    words = [f"branching on the {branch} row"] if branch in BRANCHES[1:] else []
    return words + ([f"the {order} subproblem first"] if order in ORDERS[1:] else [])
