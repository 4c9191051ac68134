"""Request → Outline: the candidates, the model and the limits, whatever the number of runs."""

from collections import Counter
from collections.abc import Set
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dopt_core.errors import InputError
from dopt_core.models.factors import Values, every_value, picked
from dopt_core.models.information import Runs, information_root
from dopt_core.models.model import EARLIER_RUNS, Model, build_model
from dopt_core.notices import Notice, as_notice, dropped
from dopt_core.planning.blocks import Blocks, block_column, blocks_after, check_model_suits_blocks
from dopt_core.planning.candidates import Candidates, find_candidates
from dopt_core.planning.earlier import counted_runs, doubtful_settings, named_runs, rows_already_run
from dopt_core.planning.forcing import forced_rows, with_centres, with_named_points
from dopt_core.planning.quotas import Quotas, parse_quotas
from dopt_core.planning.run_sheet import without_bookkeeping
from dopt_core.planning.study import Region, Study
from dopt_core.problem import conditioning
from dopt_core.problem.criteria import Criterion
from dopt_core.refusals import after_warnings
from dopt_core.request.request import Request
from dopt_core.space.averaging import box_rows
from dopt_core.space.sampling import sample_region
from dopt_core.tables.table import Table
from dopt_core.wording import counted, listed

_SPARE_RUNS = 4
_ONE_BLOCK = "One block sets nothing aside. For several, list the runs in each, like 4+4 or 2x4."
# Shares that were written to two decimals can miss their total by this part of it.
_TOTAL_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Outline:
    request: Request
    candidates: Candidates
    model: Model
    forced: tuple[int, ...]
    """Rows of the model's table."""
    centres: tuple[int, ...]
    """Those of them that are centre points."""
    blocks: Blocks | None
    quotas: Quotas | None
    facts: tuple[str, ...]
    """What was chosen or removed. Unlike the model's warnings, they ask for no action."""
    plain_only: bool = False
    """Nothing follows the plain grid, and earlier runs count as they stand: as before version 3."""

    @cached_property
    def already_run(self) -> tuple[int, ...]:
        """The row of each earlier run that is a candidate, where a cap makes that matter."""
        request, earlier = self.request, self.model.prior_table
        if not (earlier and request.command.reads_blocks) or request.max_replicates is None:
            return ()
        return () if self.candidates.unlisted else rows_already_run(earlier, self.model.table)

    @property
    def spent(self) -> tuple[int, ...]:
        """Those of them that count against the cap."""
        return self.already_run if self.request.prior and self.request.prior.continues else ()

    @property
    def room(self) -> int | None:
        """The most runs that the cap allows."""
        if (cap := self.request.max_replicates) is None or self.candidates.unlisted:
            return None
        used = sum(min(count, cap) for count in Counter(self.spent).values())
        return cap * self.model.table.row_count - used

    @cached_property
    def least_runs(self) -> int:
        """No fewer can estimate the model, keep the forced rows and meet the quotas."""
        rows = Study(self.model, 0, blocks=self.blocks).coded
        is_done = np.arange(len(rows)) >= len(rows) - len(self.model.prior)
        is_done[list(self.forced)] = True
        known = conditioning.subset_ranker(rows)(is_done) if is_done.any() else 0
        asked = sum(least for least, _ in self.quotas.runs.values()) if self.quotas else 0
        return max(1, len(self.forced) + rows.shape[1] - known, asked)

    @property
    def suggested_runs(self) -> int:
        """A few more, to estimate the noise; for two-level factors, a size that can be balanced."""
        runs = self.least_runs + _SPARE_RUNS
        is_two_level = all(len(np.unique(values)) <= 2 for values in self.model.values.values())
        runs += -runs % (len(self.request.blocks) or (4 if is_two_level else 1))
        if self.room is not None:
            # Taking every row is no choice, unless it is a whole two-level factorial.
            runs = min(runs, self.room - (0 if is_two_level else 1))
        return max(runs, self.least_runs)

    @cached_property
    def region(self) -> Region:
        request, found, model = self.request, self.candidates, self.model
        if request.criterion != Criterion.I:
            return Region()
        if request.table is not None:
            rows = request.command.table_rows
            return Region(name=f"{rows} that the rules allow" if found.rules else rows)
        span = every_value(found.before_rules)
        if not found.rules and not found.mixture:
            points = box_rows(model.judged, _of(model, span), coded=True)
            name = "every combination of the levels"
            if model.coding.scales:
                name = "the whole box that the numeric factors span, by its exact moments"
                if model.coding.levels:
                    name += ", and over the levels of each category"
            return Region(points, name)
        sample = sample_region(every_value(found.table), found.rules, found.mixture, span)
        for name, levels in model.coding.levels.items():  # A rule may bar one at every candidate.
            sample = picked(sample, np.flatnonzero(np.isin(sample[name], levels)))
        points = information_root(model.judged, Runs(_of(model, sample)), coded=True)
        return Region(points, f"a seeded sample of {len(points):,} points of the allowed region")


def outline(request: Request, *, plain_only: bool = False) -> Outline:
    found = find_candidates(request, plain_only=plain_only)
    prior, facts, on_prior = request.prior, list(found.facts), list[Notice]()
    if prior and request.command.reads_blocks:
        if not plain_only:
            prior, on_prior = counted_runs(request, found.table)
        prior = prior and without_bookkeeping(prior, found.table)
    with after_warnings([*on_prior, *facts]):
        model = _model(found, request.model, prior)
        if on_prior := [*on_prior, *doubtful_settings(model)]:
            model = replace(model, warnings=(*model.warnings, *on_prior))
        if found.unlisted:
            model = _on_sample(model, found.table, found.unlisted.unsure, facts)
    with after_warnings([*model.warnings, *facts]):
        _check_earlier_shares(model, found, request.total)
        plain = found = replace(found, dials=found.dials and found.dials.among(model.coding.levels))
        found = found if plain_only else with_named_points(request, found)
        found, centres, notes = with_centres(request, found)
        caveats = [note for note in map(as_notice, notes) if note.changes_problem]
        facts += [note for note in notes if note not in caveats]
        if found is not plain:  # The coding stays that of the plain levels.
            model = model.on(found.table)
        model = replace(model, warnings=(*model.warnings, *caveats)) if caveats else model
        forced = forced_rows(request, found, centres, facts)
        blocks = _blocks(request, model, facts) if request.command.reads_blocks else None
        quotas = parse_quotas(request.quota, found.with_every_level)
    return Outline(request, found, model, forced, centres, blocks, quotas, tuple(facts), plain_only)


def _model(found: Candidates, name: str, prior: Table | None) -> Model:
    try:
        model = build_model(found.with_every_level, name, prior, found.components)
    except InputError:
        if (unruled := _without_rules(found, name, prior)) is None:
            raise
        raise _too_few(found, len(unruled.column_names)) from None
    if not model.dropped or (unruled := _without_rules(found, name, prior)) is None:
        return model
    # A rule that picks one level of a category is meant to take it out of the model.
    picked = {factor for factor, levels in model.coding.levels.items() if len(levels) == 1}
    lost = [
        model.coding.name(column)
        for column in model.dropped
        if column not in unruled.dropped and not any(part.factor in picked for part in column)
    ]
    if len(model.matrix) < len(model.column_names) + len(lost):
        raise _too_few(found, len(model.column_names) + len(lost))
    caveat = f"The rules leave no way to estimate {listed(lost)}, so the model goes without."
    return replace(model, warnings=(*model.warnings, dropped(caveat))) if lost else model


def _on_sample(model: Model, sample: Table, unsure: Set[str], facts: list[str]) -> Model:
    """Where it is not known how far the rules let a factor go, the sample says."""
    seen = {n: v for n, v in every_value(sample).items() if n in unsure & set(model.coding.scales)}
    coding = model.coding.spanning(seen)
    if narrowed := [name for name in seen if coding.scales[name] != model.coding.scales[name]]:
        facts.append(f"{listed(narrowed)}: coded over the levels in a sample of allowed runs.")
    model = replace(model, coding=coding).on(sample)
    if conditioning.whiten(model.coded) is None:
        raise InputError(
            "The rules leave too few candidates for the model, as far as a sample of the grid "
            "shows. Remove levels that no run may have, or choose a smaller model."
        )
    return model


def _without_rules(found: Candidates, name: str, prior: Table | None) -> Model | None:
    """To tell whether the rules are to blame."""
    if found.rules:
        with suppress(InputError):
            return build_model(found.before_rules, name, prior, found.components)
    return None


def _too_few(found: Candidates, columns: int) -> InputError:
    rules = listed(rule.text for rule in found.rules)
    subject = f"The rule {rules} leaves" if len(found.rules) == 1 else f"The rules {rules} leave"
    return InputError(
        f"{subject} {counted(found.table.row_count, 'candidate')}, too few for a model with "
        f"{counted(columns, 'coefficient')}. Loosen it, add levels, or choose a smaller model."
    )


def _check_earlier_shares(model: Model, found: Candidates, total: float) -> None:
    shares, count = model.coding.shares, model.table.row_count
    if not shares or not (runs := model.prior_table):
        return
    sums = np.array([model.values[name] for name in shares]).sum(axis=0)
    misses = np.abs(sums[count:] - sums[0]) > _TOTAL_TOLERANCE * abs(total)
    if misses.any():
        row = int(misses.argmax())
        raise InputError(
            f"{EARLIER_RUNS}: in {named_runs(runs, np.arange(len(misses)) == row)}, "
            f"{listed(shares)} sum to {sums[count + row]:g}, but in the mixture they sum to "
            f"{sums[0]:g}. Correct them, or scale them to that total."
        )


def _blocks(request: Request, model: Model, facts: list[str]) -> Blocks | None:
    earlier = model.prior_table
    if not request.blocks and not (earlier and block_column(earlier, model.table)):
        return None
    blocks = blocks_after(request.blocks or (0,), earlier, model.table)
    if blocks.count == 1:
        if request.blocks:
            facts.append(_ONE_BLOCK)
        return None
    check_model_suits_blocks(model)
    if earlier:
        facts.append(
            f"The earlier runs are in {counted(len(set(blocks.earlier)), 'block')}, and the new "
            f"runs in {counted(len(blocks.sizes), 'block')} of their own."
        )
    return blocks


def _of(model: Model, values: Values) -> Values:
    return {name: values[name] for name in model.values}
