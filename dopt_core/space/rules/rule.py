"""A parsed rule, and the rows for which it holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.space.rules import exact, parser, tree
from dopt_core.space.rules.screening import Screen
from dopt_core.tables.table import Role, Table, number_text, pack_cells
from dopt_core.wording import in_words, printable, quoted

MAX_EXACT_STEPS = 2_000_000
Rows = Table | Mapping[str, np.ndarray | list[str]]


def parse_rule(text: str, table: Table) -> "Rule":
    """Only the table's names, roles and levels are read."""
    if not isinstance(text, str):
        raise InputError(f"A rule must be text, such as 'heat <= 180', not {type(text).__name__}.")
    try:
        root = parser.parse(text, table)
        if not tree.names_in(root):
            raise InputError("It names no column.")
    except InputError as error:
        raise InputError(f"The rule {quoted(text.strip())} cannot be used. {error}") from None
    counted = {node.name for node in tree.descendants(root) if isinstance(node, tree.Variable)}
    level_numbers = {
        column.name: dict(zip(column.levels(), column.numbers.tolist(), strict=True))
        for column in table.columns
        if column.name in counted and column.role != Role.NUMERIC
    }
    return Rule(text.strip(), root, level_numbers)


@dataclass(frozen=True, eq=False)
class Rule:
    text: str
    root: tree.Node
    level_numbers: Mapping[str, Mapping[str, float]]
    """The number of each level, for the categories that it does arithmetic on."""

    @cached_property
    def names(self) -> list[str]:
        return tree.names_in(self.root)

    def holds(self, rows: Rows, lenient: bool = False) -> np.ndarray:
        """A row with no answer, as after a division by zero, is refused, or fails if `lenient`."""
        screen = self.screen(rows)
        truth = self._truth(screen)
        open_rows = np.flatnonzero(np.isnan(truth))
        if len(open_rows):
            truth[open_rows] = self._settle(screen, open_rows, lenient)
        return truth == 1

    def roughly_holds(self, rows: Rows) -> np.ndarray:
        """For computed points: within rounding error of the boundary is on it."""
        screen = self.screen(rows)
        return self._truth(Screen(screen.numbers, screen.levels, near_is_tie=True)) == 1

    def screen(self, rows: Rows) -> Screen:
        """The columns that it reads, as numbers or as levels."""
        counted, matched = self._uses
        return Screen(
            {name: self._numbers(rows, name) for name in counted},
            {name: pack_cells(_levels(rows, name)) for name in matched},
        )

    @cached_property
    def _uses(self) -> tuple[list[str], list[str]]:
        nodes = tree.descendants(self.root)
        counted = {node.name for node in nodes if isinstance(node, tree.Variable)}
        tests = [node for node in nodes if isinstance(node, tree.HasLevel | tree.SameLevel)]
        matched = {name for node in tests for name in tree.names_in(node)}
        return [n for n in self.names if n in counted], [n for n in self.names if n in matched]

    def _numbers(self, rows: Rows, name: str) -> Floats:
        if isinstance(rows, Table):
            return rows.column(name).numbers
        values = rows[name]
        if isinstance(values, np.ndarray) and values.dtype.kind in "fiub":
            return np.asarray(values, float)
        return np.array([self.level_numbers[name].get(level, np.nan) for level in values])

    def _truth(self, screen: Screen) -> Floats:
        count = len(next(iter({**screen.numbers, **screen.levels}.values())))
        with np.errstate(all="ignore"):
            return np.array(np.broadcast_to(screen.truth(self.root), count))

    def _settle(self, screen: Screen, rows: np.ndarray, lenient: bool) -> list[bool]:
        columns = [*screen.numbers.values(), *screen.levels.values()]
        keys = list(zip(*(column[rows].tolist() for column in columns), strict=True))
        answers = dict.fromkeys(keys, False)
        if len(answers) * len(tree.descendants(self.root)) > MAX_EXACT_STEPS:
            raise InputError(
                f"The rule {quoted(self.text)} is too close to call in {len(rows):,} rows, and "
                f"settling them exactly is past the limit of {MAX_EXACT_STEPS:,} steps. "
                "Shorten it, or split it into several rules."
            )
        for key in answers:
            numbers = dict(zip(screen.numbers, key, strict=False))
            levels = dict(zip(screen.levels, key[len(numbers) :], strict=True))
            try:
                answers[key] = bool(exact.value_of(self.root, numbers, levels).value)
            except exact.NoAnswer as fault:
                if not lenient:
                    raise InputError(self._no_answer(str(fault), numbers)) from None
        return [answers[key] for key in keys]

    def _no_answer(self, fault: str, numbers: dict[str, float]) -> str:
        place = in_words(
            f"{printable(name)} is {number_text(value) if np.isfinite(value) else 'missing'}"
            for name, value in numbers.items()
        )
        advice = ""
        if fault == exact.BY_ZERO:
            advice = " Multiply it out, or guard it, as in b != 0 and a/b <= 2."
        return f"The rule {quoted(self.text)} {fault}{' where ' * bool(place)}{place}.{advice}"


def _levels(rows: Rows, name: str) -> Sequence[str]:
    if isinstance(rows, Table):
        return rows.column(name).levels()
    values = rows[name]
    if isinstance(values, list):
        return values
    return list(map(number_text, values)) if values.dtype.kind == "f" else values.tolist()
