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
    ignores_weights: bool
    """Branch on the first free row, or by length."""
    by_length: float = 0.0
    """1 for the longest free row when whitened, and −1 for the shortest."""
    reverses_branching: bool = False
    """Take the lightest row where the preferred bound would take the heaviest."""
    keeps_one_order: bool
    """With one queue, in which no subproblem is tested again, until it is empty."""
    takes_oldest: bool = False
    takes_best: bool = False
    """With neither, it takes the newest."""
    uses_structure: bool
    """Equal rows, whole numbers, symmetry, projections and the bounds on the whole problem."""

    @property
    def has_weights(self) -> bool:
        """Whether each subproblem must hold them. The kernels would not check."""
        return self.uses_structure or any(role_of(bound).urgency for bound in self.bounds)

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
        borrowed = settings.borrowed
        more = (Fate.RELAXATION,) if "relaxation" in borrowed else ()
        return Method(
            bounds=papers + more,
            bounds_after_excluding=papers[::-1] + more,
            preferred=papers + more,
            compares=settings.traced_nodes > 0 and not borrowed,
            tightens="tightening" in borrowed,
            ignores_weights=not (more and {"tightening", "weights"} <= set(borrowed)),
            by_length={"first": 0.0, "longest": 1.0, "shortest": -1.0}[settings.branch],
            keeps_one_order=True,
            takes_oldest=settings.order == "oldest",
            takes_best=settings.order == "best",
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
        ignores_weights=False,
        keeps_one_order=False,
        uses_structure=True,
    )
