"""A method is data: its bounds in order, its branching rule, its node order, what it may use."""

from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from types import ModuleType

from dopt_core.problem.criteria import Criterion
from dopt_core.search.fates import BOUNDS, Fate
from dopt_core.search.kernels.records import Role
from dopt_core.search.settings import PAPER_BOUNDS, Settings


@dataclass(frozen=True, kw_only=True)
class Method:
    bounds: tuple[Fate, ...]
    """Tried in order until one fathoms. Of those that relax, only the first that applies."""
    bounds_after_excluding: tuple[Fate, ...]
    preferred: tuple[Fate, ...]
    """Used wherever they are valid, not only where they usually pay."""
    compares: bool
    """Go on to the next bound even if one fathoms."""
    tightens: bool
    branches_on_first_row: bool
    reverses_branching: bool = False
    """Take the lightest row where the preferred bound would take the heaviest."""
    is_first_in_first_out: bool
    """And a queued subproblem is not tested again."""
    uses_structure: bool
    """Equal rows, whole numbers, symmetry, projections and the bounds on the whole problem."""

    def preferring(self, bound: Fate) -> "Method":
        """The same, with this bound ahead of the others that relax."""
        screens = [fate for fate in self.bounds if role_of(fate).reward]
        order = tuple(dict.fromkeys([*screens, bound, *self.bounds]))
        return replace(self, bounds=order, bounds_after_excluding=order, preferred=(bound,))


@cache
def module_of(bound: Fate) -> ModuleType:
    return import_module(f"dopt_core.search.kernels.bounds.{bound.name.lower()}")


def role_of(bound: Fate) -> Role:
    return module_of(bound).ROLE


@cache
def bounds_with(function: str, criterion: Criterion) -> tuple[Fate, ...]:
    """The bounds for this criterion whose modules have this function."""
    suited = (bound for bound in BOUNDS if criterion in bound.criteria)
    return tuple(bound for bound in suited if hasattr(module_of(bound), function))


def method_for(settings: Settings, criterion: Criterion) -> Method:
    papers = tuple(Fate[name.upper()] for name in settings.bounds)
    if settings.method == "paper":
        settings.check_suits(criterion)
        return Method(
            bounds=papers,
            bounds_after_excluding=papers[::-1],
            preferred=papers,
            compares=settings.traced_nodes > 0,
            tightens=False,
            branches_on_first_row=True,
            is_first_in_first_out=True,
            uses_structure=False,
        )
    offered = [
        bound
        for bound in bounds_with("compute", criterion)
        if (bound in papers or bound.name.lower() not in PAPER_BOUNDS)
        and not role_of(bound).is_on_demand
    ]
    # Cheap screens go first. Of the rest, the later in the registry is the more special.
    screens = [bound for bound in offered if role_of(bound).reward]
    order = tuple(dict.fromkeys([*screens, *reversed(offered)]))
    return Method(
        bounds=order,
        bounds_after_excluding=order,
        preferred=(),
        compares=False,
        tightens=True,
        branches_on_first_row=False,
        is_first_in_first_out=False,
        uses_structure=True,
    )
