"""A table and the name of a model → the model matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dopt_core import limits
from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.models.capacity import check_candidates_suffice, check_rows_suffice, may_be_cut
from dopt_core.models.coding import Coding, ModelColumn, Scale
from dopt_core.models.dependence import independent_columns
from dopt_core.models.factors import (
    Values,
    factor_values,
    joined,
    matched_values,
    place,
    with_matched_roles,
)
from dopt_core.models.formula import parse_formula
from dopt_core.models.terms import (
    CUBIC,
    MATRIX,
    NAMED_MODELS,
    SPECIAL_CUBIC,
    Term,
    named_terms,
    scheffe_terms,
)
from dopt_core.notices import Notice, Remedy, doubt, refusal
from dopt_core.refusals import about, after_warnings
from dopt_core.tables.reading.numbers import is_number
from dopt_core.tables.table import Column, Role, Table
from dopt_core.wording import counted, listed, quoted

_SCHEFFE_MODELS = ("linear", "interactions", "quadratic", SPECIAL_CUBIC, CUBIC)
EARLIER_RUNS = "Earlier runs"
OWN_DESIGN = "Your design"
NO_INTERCEPT = doubt(
    "The table is taken as X itself and has no constant column, so there is no intercept. "
    "If its columns are factors, the linear model adds one.",
    Remedy("model", "linear", "Switch to linear"),
)


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    """One of NAMED_MODELS, or a formula."""
    table: Table
    """Its factors are exactly the columns that the model uses."""
    prior_table: Table | None
    coding: Coding
    """Of the columns that were kept."""
    values: Values
    """Of the candidates, followed by the prior runs."""
    matrix: Floats
    """Likewise. Its determinants are those of the model in the user's units."""
    warnings: tuple[Notice, ...]
    dropped: tuple[ModelColumn, ...] = ()

    @property
    def caveats(self) -> tuple[Notice, ...]:
        """The warnings that this may not be the problem meant. They belong beside the verdict."""
        return tuple(warning for warning in self.warnings if warning.changes_problem)

    @property
    def candidates(self) -> Floats:
        return self.matrix[: self.table.row_count]

    @property
    def prior(self) -> Floats:
        return self.matrix[self.table.row_count :]

    @property
    def column_names(self) -> list[str]:
        return [self.coding.name(column) for column in self.coding.columns]

    @property
    def used_factors(self) -> list[str]:
        """The table's columns that are part of a model column."""
        used = {part.factor for column in self.coding.columns for part in column}
        return [name for name in self.table.names if name in used]

    @cached_property
    def varying_factors(self) -> list[str]:
        return [name for name, values in self.values.items() if len(np.unique(values)) > 1]

    @property
    def is_coded(self) -> bool:
        return self.name != MATRIX

    @property
    def description(self) -> str:
        """What X is, and so what a determinant refers to."""
        size = counted(self.table.row_count, "candidate")
        if len(self.prior):
            size += f", {counted(len(self.prior), 'earlier run')}"
        if not self.is_coded:
            return (
                f"The table is X itself: {size}, {counted(self.matrix.shape[1], 'model column')}."
            )
        return f"{size}, {self.column_text}"

    @property
    def column_text(self) -> str:
        size = counted(len(self.coding.columns), "model column")
        coding = ", with categories as 0/1 indicators" if self.coding.levels else ""
        return f"{size}: {listed(self.column_names)}. Determinants are in your units{coding}."

    @cached_property
    def judged(self) -> Coding:
        """The coding under which A and I judge. A table that is X itself keeps its own scale."""
        own = dict.fromkeys(self.coding.scales, Scale(0.0, 0.0, 1.0))
        return self.coding if self.is_coded else replace(self.coding, scales=own)

    @cached_property
    def coded(self) -> Floats:
        """`matrix` on that scale."""
        return self.coding.coded(self.values) if self.is_coded else self.matrix

    @property
    def earlier_values(self) -> Values:
        return {name: values[self.table.row_count :] for name, values in self.values.items()}

    def on(self, table: Table) -> "Model":
        """The same columns and coding for other candidates, which have the same columns."""
        pairs = zip(table.columns, self.table.columns, strict=True)
        table = replace(table, columns=tuple(replace(new, role=old.role) for new, old in pairs))
        values = joined(factor_values(table), self.earlier_values)
        return replace(self, table=table, values=values, matrix=self.coding.in_units(values))

    def values_in(self, runs: Table) -> Values:
        """Of other runs, which need not be candidates. Refuses those that the model cannot take."""
        with after_warnings(runs.notes):
            values = matched_values(runs, self.table)[0]
            self.coding.in_units(values)
            return values


def build_model(
    table: Table, name: str = MATRIX, prior: Table | None = None, components: Sequence[str] = ()
) -> Model:
    """With the components of a mixture, the named models are Scheffé's."""
    name = model_name(name)
    with after_warnings(reading_warnings(table)):
        table = _with_symbols_as_numbers(table) if name == MATRIX else table
        table, terms, caveats = read_model(name, table, components)
    warnings = [*reading_warnings(table), *caveats]
    with after_warnings(warnings):
        count, earlier = table.row_count, prior.row_count if prior else 0
        if name == MATRIX and len(terms) > limits.MAX_MODEL_COLUMNS:
            check_rows_suffice(len(terms), count, earlier, table=table)
        limits.check_model_shape(count, len(terms))
        values = candidate_values = factor_values(table)
        prior_values = None
        if prior is not None:
            with about(EARLIER_RUNS), after_warnings(prior.notes):
                prior_values, notes = matched_values(prior, table)
                prior = with_matched_roles(prior, table)
            warnings += [note.about(EARLIER_RUNS) for note in notes]
            values = joined(values, prior_values)
        if name == MATRIX:
            _check_is_numeric(table)
            check_rows_suffice(len(terms), count, earlier, table=table)

        shares = [share for share in components if share in values and name in _SCHEFFE_MODELS]
        if named := [share for share in shares if isinstance(values[share], list)]:
            raise InputError(f"The share {listed(named)} of a mixture cannot be a category.")
        coding = Coding.create(terms, candidate_values, prior_values, shares)
        matrix = coding.in_units(values)
        independent = independent_columns(
            matrix, coding, values, name != MATRIX or may_be_cut(table)
        )
        if name != MATRIX and not may_be_cut(table):
            check_candidates_suffice(matrix, table.row_count, coding, values, independent.kept)
        warnings += independent.warnings
        if not any(coding.columns[position] for position in independent.kept):
            raise InputError("Nothing is left to estimate: every factor's column was dropped.")
    dropped = tuple(column for j, column in enumerate(coding.columns) if j not in independent.kept)
    coding = replace(coding, columns=tuple(coding.columns[j] for j in independent.kept))
    if name == MATRIX and table.has_header and not _has_constant_column(table):
        warnings.append(NO_INTERCEPT)
    matrix = matrix[:, independent.kept]
    return Model(name, table, prior, coding, values, matrix, tuple(warnings), dropped)


def model_name(text: str) -> str:
    """A named model in its one spelling, or a formula as it is."""
    spelt = text.strip().lower().replace("special cubic", SPECIAL_CUBIC)
    return spelt if spelt in (*NAMED_MODELS, SPECIAL_CUBIC) else text.strip()


def reading_warnings(table: Table) -> list[Notice]:
    """What the reader skipped or assumed, as far as the user has not settled it."""
    return [*table.notes, *(column.note for column in table.columns if column.note)]


def read_model(
    name: str, table: Table, components: Sequence[str] = ()
) -> tuple[Table, list[Term], tuple[Notice, ...]]:
    """The table with exactly the model's factors, the terms, and the caveats on them."""
    if components and name in _SCHEFFE_MODELS:
        return table, scheffe_terms(name, table.factors, components), ()
    if name == SPECIAL_CUBIC and not (table.find("special") and table.find("cubic")):
        raise refusal(
            "The special-cubic model is for a mixture. For a table of shares, write it as a "
            "formula, such as (a + b + c)^3 - 1. Otherwise, give the components.",
            Remedy("mixture"),
        )
    if name == CUBIC and table.find(CUBIC):  # That has always been a formula of one term.
        name = f"`{CUBIC}`"
    if name in NAMED_MODELS:
        if not table.factors:
            raise InputError("No column is numeric or categorical, so there is nothing to model.")
        return table, named_terms(name, table.factors), ()
    if not name:
        raise InputError("The formula is empty. Write one such as a*b + I(a^2).")
    formula = parse_formula(name, table)
    names = {factor for term in formula.terms for factor, _ in term}
    return table.with_factors(names, keep_notes=True), formula.terms, formula.warnings


def _has_constant_column(table: Table) -> bool:
    return any(f.numbers[0] != 0 and (f.numbers == f.numbers[0]).all() for f in table.factors)


def _with_symbols_as_numbers(table: Table) -> Table:
    """Signs and fractions may be levels under another model. In X itself they are entries."""

    def is_symbols(column: Column) -> bool:
        is_valued = (
            column.role == column.kind == Role.CATEGORICAL and np.isfinite(column.numbers).all()
        )
        return bool(is_valued) and not all(map(is_number, set(column.levels())))

    if not (found := [column.name for column in table.columns if is_symbols(column)]):
        return table
    note = Notice(f"The signs or fractions in {listed(found)} were read as numbers.")
    return replace(table.with_roles(dict.fromkeys(found, Role.NUMERIC)), notes=(*table.notes, note))


def _check_is_numeric(table: Table) -> None:
    for factor in table.factors:
        if factor.role == Role.CATEGORICAL:
            row = int(np.argmax(np.isnan(factor.numbers)))
            raise InputError(
                f"{place(table, factor, row)} holds the text {quoted(factor.text(row))}, but a "
                "table used as X must be all numbers. Choose a model, such as linear, to have "
                "categories coded, or leave the column out."
            )
