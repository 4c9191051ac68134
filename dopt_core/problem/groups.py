"""Disjoint groups of rows, each with a least and a most number of runs."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from typing import Any

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.problem import checks, conditioning

GroupRuns = Mapping[Any, int | Sequence[int | None]]
"""For some labels, a count or (least, most). None leaves that end open."""
Limits = dict[Hashable, tuple[int, int | None]]

_MOST_NAMED = 8


@dataclass(frozen=True, eq=False)
class Groups:
    """Forced rows count towards their group, and prior rows do not."""

    labels: tuple[Hashable, ...]
    """In order of first appearance."""
    of_row: Ints
    """For each candidate, its group's place in `labels`."""
    least: Ints
    most: Ints
    """Both ends are attained, given the forced rows, the caps, s and the other groups."""

    def totals(self, counts: np.ndarray) -> np.ndarray:
        """The runs in each group."""
        totals = np.bincount(self.of_row, counts, len(self.labels))
        return totals if np.asarray(counts).dtype.kind == "f" else totals.astype(np.int64)

    def admits(self, counts: np.ndarray) -> bool:
        totals = self.totals(counts)
        return bool(((self.least <= totals) & (totals <= self.most)).all())

    def usable_rows(self, lower: Ints) -> np.ndarray:
        """False for the rows that a full group shuts out."""
        return (lower > 0) | (self.most > self.totals(lower))[self.of_row]


def as_labels(groups: Any, rows: int, count_from: int) -> tuple[Hashable, ...] | None:
    if groups is None:
        return None
    groups = checks.as_scalar(groups)
    is_list = isinstance(groups, Iterable) and getattr(groups, "ndim", 1) == 1
    if not is_list or isinstance(groups, str | bytes | Mapping | AbstractSet):
        raise InputError("The groups must be a list with one label for each candidate row.")
    labels = tuple(_plain(label) for label in groups)
    if len(labels) != rows:
        raise InputError(f"There are {len(labels)} group labels for {rows} rows.")
    for row, label in enumerate(labels, count_from):
        try:
            hash(label)
        except TypeError:
            raise InputError(
                f"Row {row} has the group label {label!r}. Use text, a number or a tuple."
            ) from None
        if _is_missing(label):
            raise InputError(f"Row {row} has no group label: it is {label!r}.")
    return labels


def as_limits(group_runs: GroupRuns | None, labels: Sequence[Hashable] | None) -> Limits | None:
    if group_runs is None:
        return None
    if not hasattr(group_runs, "items"):
        raise InputError(
            "The runs for each group (group_runs) must map a label to a count or to (least, most), "
            f"not be {group_runs!r}."
        )
    known, limits = dict.fromkeys(labels or ()), Limits()
    for key, given in group_runs.items():
        label = _plain(key)
        if labels is None:
            raise InputError("Limits on groups (group_runs) need groups: a label for each row.")
        if label not in known:
            names = _listed([repr(name) for name in known], ", ")
            raise InputError(f"No row is in group {label!r}. The groups are {names}.")
        if label in limits:
            raise InputError(f"Group {label!r} is given limits twice.")
        limits[label] = _as_range(checks.as_scalar(given), label)
    return limits


def build(
    row_labels: Sequence[Hashable], limits: Limits, runs: int, lower: Ints, upper: Ints
) -> Groups | None:
    """None where the limits rule out no design. Raises InputError where they rule out all."""
    places = {label: place for place, label in enumerate(dict.fromkeys(row_labels))}
    labels = tuple(places)
    of_row = np.array([places[label] for label in row_labels], np.int64)
    forced, available = (np.bincount(of_row, ends).astype(np.int64) for ends in (lower, upper))
    least, most = forced.copy(), available.copy()
    for label, (fewest, cap) in limits.items():
        group = places[label]
        if fewest > runs:
            raise InputError(f"Group {label!r} needs at least {fewest} runs, but s = {runs}.")
        if fewest > available[group]:
            raise InputError(
                f"Group {label!r} needs at least {fewest} runs, but the caps on its rows add up "
                f"to {available[group]}. Allow more replicates or ask for fewer runs there."
            )
        if cap is not None and cap < forced[group]:
            raise InputError(
                f"Group {label!r} may have at most {cap} runs, "
                f"but its forced rows add up to {forced[group]}."
            )
        least[group] = max(fewest, forced[group])
        most[group] = available[group] if cap is None else min(cap, int(available[group]))
    if least.sum() > runs:
        raise InputError(
            f"The groups need at least {_sum(labels, least)} runs, with their forced rows, "
            f"but s = {runs}."
        )
    if most.sum() < runs:
        raise InputError(
            f"The groups allow at most {_sum(labels, most)} runs, within the caps on their rows, "
            f"but s = {runs}."
        )
    ends = _attainable(least, most, runs)
    if np.array_equal(ends, _attainable(forced, available, runs)):
        return None
    of_row.flags.writeable = ends.flags.writeable = False
    return Groups(labels, of_row, ends[0], ends[1])


def check_nonsingular_design_exists(
    groups: Groups, rows: Floats, whitened: conditioning.Whitened, runs: int, lower: Ints
) -> None:
    """Refuse what one group's limits show to be hopeless. `rows` ends with the prior rows."""
    columns, prior_count = rows.shape[1], len(rows) - len(lower)
    rank = conditioning.subset_ranker(rows)
    fixed = np.concatenate([lower > 0, np.ones(prior_count, bool)])
    group_of = np.concatenate([groups.of_row, np.full(prior_count, -1)])
    forced, fixed_rank = groups.totals(lower), rank(fixed)
    spare = groups.most - forced
    # Each dimension that only one group spans adds 1 to its leverage, so few need a rank test.
    leverage = groups.totals((whitened.rows[: len(lower)] ** 2).sum(axis=1) * (lower == 0))
    for group in np.flatnonzero(leverage > spare + 0.99):
        needed = columns - rank(fixed | (group_of != group))
        if needed > spare[group]:
            raise InputError(
                f"The limits leave no nonsingular design: group {groups.labels[group]!r} can have "
                f"at most {groups.most[group]} runs, but the model needs at least "
                f"{forced[group] + needed} from it."
            )
    spare_elsewhere = runs - groups.least - (forced.sum() - forced)
    for group in np.flatnonzero((groups.least > forced) & (fixed_rank + spare_elsewhere < columns)):
        spanned = rank(fixed | (group_of == group))
        if spanned + spare_elsewhere[group] < columns:
            raise InputError(
                f"The limits leave no nonsingular design: group {groups.labels[group]!r} takes at "
                f"least {groups.least[group]} runs, which with any forced and prior rows span only "
                f"{spanned} of {columns} dimensions, and {spare_elsewhere[group]} are left."
            )


def _plain(label: Any) -> Any:
    """NumPy's values as Python's, so that they match keys and print as they were typed."""
    if isinstance(label, np.datetime64 | np.timedelta64):
        coarse = label.astype(f"{label.dtype.char}8[us]")
        return coarse.item() if coarse == label else label
    if isinstance(label, tuple):
        return tuple(_plain(part) for part in label)
    return label.item() if isinstance(label, np.generic) else label


def _is_missing(label: Any) -> bool:
    if isinstance(label, tuple):
        return any(_is_missing(part) for part in label)
    try:
        return bool(label != label)
    except TypeError:  # pandas.NA
        return True


def _as_range(given: Any, label: Hashable) -> tuple[int, int | None]:
    name = f"The number of runs in group {label!r}"
    if isinstance(given, Sequence | np.ndarray) and not isinstance(given, str | bytes):
        # A range would be read as its first two members.
        if len(given) != 2 or isinstance(given, range):
            raise InputError(f"{name} must be a count or (least, most), not {given!r}.")
        least = 0 if given[0] is None else checks.as_whole_number(given[0], name)
        is_open = given[1] is None or (isinstance(given[1], float) and given[1] == math.inf)
        most = None if is_open else checks.as_whole_number(given[1], name)
    else:
        least = most = checks.as_whole_number(given, name)
    if least < 0:
        raise InputError(f"{name} must be 0 or more, not {least}.")
    if most is not None and most < least:
        raise InputError(f"{name} cannot be at least {least} and at most {most}.")
    return least, most


def _attainable(least: Ints, most: Ints, runs: int) -> Ints:
    """Each group's range, once the others' ranges and the total are counted in."""
    raised = np.maximum(least, runs - (most.sum() - most))
    return np.array([raised, np.minimum(most, runs - (least.sum() - least))])


def _sum(labels: Sequence[Hashable], counts: Ints) -> str:
    terms = [f"{count} ({label!r})" for label, count in zip(labels, counts, strict=True) if count]
    return f"{_listed(terms, ' + ')} = {counts.sum()}" if terms else "0"


def _listed(items: list[str], separator: str) -> str:
    return separator.join(items if len(items) <= _MOST_NAMED else [*items[:_MOST_NAMED], "…"])
