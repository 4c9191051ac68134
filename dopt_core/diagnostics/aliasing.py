"""How the terms left out of a model would bias its estimates, in coded units."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.diagnostics.effects import fit, term_key
from dopt_core.limits import MAX_MODEL_COLUMNS
from dopt_core.models.coding import Coding, ModelColumn, Part
from dopt_core.models.factors import Values
from dopt_core.models.information import Runs
from dopt_core.tables.limits import MAX_ENTRIES
from dopt_core.wording import quoted

MOST_LEFT_OUT = 1_000
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Aliases:
    terms: list[str]
    left_out: list[str]
    matrix: Floats
    """[term, left out]: what a coefficient of 1 on the one left out adds to the term's estimate."""
    note: str

    def largest(self, count: int) -> list[tuple[str, str, float]]:
        """The largest entries that are not 0, the intercept's aside."""
        sizes = np.abs(self.matrix).round(9) * (np.array(self.terms) != "intercept")[:, None]
        places = np.unravel_index(np.argsort(-sizes, axis=None, kind="stable")[:count], sizes.shape)
        return [
            (self.terms[row], self.left_out[column], float(self.matrix[row, column]))
            for row, column in zip(*places, strict=True)
            if sizes[row, column]
        ]


def alias_table(coding: Coding, span: Values, runs: Runs, mixture: Collection[str] = ()) -> Aliases:
    """Against the missing terms up to the second order or, if it has all those, of the third."""
    terms = [coding.name(column) for column in coding.columns]
    none = np.zeros((len(terms), 0))
    if (fitted := fit(coding, runs)) is None:
        return Aliases(terms, [], none, "These runs cannot estimate the model.")
    estimator = fitted[0]
    found = list(itertools.islice(_left_out(coding, span, mixture), MOST_LEFT_OUT + 1))
    if not found:
        return Aliases(terms, [], none, "The model leaves out no term up to the third order.")
    columns = found[:MOST_LEFT_OUT]
    step = max(min(MAX_MODEL_COLUMNS, MAX_ENTRIES // estimator.shape[1]), 1)
    chunks = (tuple(columns[start : start + step]) for start in range(0, len(columns), step))
    matrix = np.hstack([estimator @ replace(coding, columns=c).coded(runs.values) for c in chunks])
    matrix[np.abs(matrix) < _ROUNDING] = 0
    aliases = Aliases(terms, [coding.name(column) for column in columns], matrix, "")
    note = "None of these left-out terms would bias an estimated effect."
    for term, left_out, value in aliases.largest(1):
        note = (
            f"At worst, a real {quoted(left_out)} would add {value:.2g} times its coefficient "
            f"to the estimate of {quoted(term)}."
        )
    if len(found) > MOST_LEFT_OUT:
        note += f" Only the first {MOST_LEFT_OUT:,} left-out columns were checked."
    return replace(aliases, note=note)


def _left_out(coding: Coding, span: Values, mixture: Collection[str]) -> Iterator[ModelColumn]:
    used = {part.factor for column in coding.columns for part in column}
    counts = {name: len(np.unique(values)) for name, values in span.items() if name in used}
    names = [name for name, count in counts.items() if count > 1]
    present = set(map(term_key, coding.columns))
    is_found = False
    for order in (1, 2, 3):
        if order == 3 and is_found:
            return
        powers = [(name,) * order for name in names if name in coding.scales and order > 1]
        powers = [p for p in powers if p[0] not in mixture and counts[p[0]] > order]
        for factors in itertools.chain(itertools.combinations(names, order), powers):
            term = {name: factors.count(name) for name in factors}
            if frozenset(term.items()) in present or _is_spanned(term, mixture, present):
                continue
            is_found = True
            yield from itertools.product(*(_parts(coding, *pair) for pair in term.items()))


def _is_spanned(term: dict[str, int], mixture: Collection[str], present: set[frozenset]) -> bool:
    """The shares sum to a constant, so a term's products with all of them add up to the term."""
    return bool(mixture) and all(frozenset({*term.items(), (n, 1)}) in present for n in mixture)


def _parts(coding: Coding, name: str, power: int) -> list[Part]:
    if name not in coding.levels:
        return [Part(name, power)]
    return [Part(name, 1, level, is_contrast=True) for level in range(1, len(coding.levels[name]))]
