"""How `dopt solve` poses: as a list, with other readings where it would refuse. Programs rely on
them."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dopt_core.errors import InputError
from dopt_core.models.capacity import CUT_SHORT, TooFewRows
from dopt_core.models.model import model_name
from dopt_core.models.terms import MATRIX
from dopt_core.notices import Remedy, dropped
from dopt_core.planning.candidates import without_excluded, written_out
from dopt_core.planning.posing import Posed, pose
from dopt_core.request.request import Request
from dopt_core.tables.table import Role, Table
from dopt_core.wording import quoted

_VARIABLE = re.compile(r"[a-hs-z]_?\d*", re.IGNORECASE)
_FEWEST_NUMBERED = 5


def pose_leniently(request: Request) -> Posed:
    """If no reading helps, the refusal is that of the request as it was given."""
    if (table := request.table) is None:
        table = without_excluded(written_out(request), request)
        request = replace(request, table=table, factors=(), exclude="")
    try:
        return pose(request)
    except InputError as error:
        if model_name(request.model) == MATRIX:
            raise
        refused = error
    for reading in _readings(request, table, refused):
        try:
            return pose(reading)
        except TooFewRows:
            continue
        except InputError:
            break
    raise refused


def _readings(request: Request, table: Table, refused: InputError) -> Iterator[Request]:
    if request.columns is None and (labelled := _with_count_as_label(table)):
        yield replace(request, table=(table := labelled))
    elif not isinstance(refused, TooFewRows):
        return
    yield replace(request, table=replace(table, notes=(*table.notes, CUT_SHORT)))


def _with_count_as_label(table: Table) -> Table | None:
    """A first column of 1, 2, 3, … may number the runs, though it may as well be doses."""
    first, *others = table.columns
    values = first.numbers
    counts_up = len(values) >= _FEWEST_NUMBERED and values[0] in (0, 1)
    if not (counts_up and (np.diff(values) == 1).all()):
        return None
    # The reader's note is gone once the user has chosen a role, or if it is the only factor.
    if first.role != Role.NUMERIC or not first.note or _VARIABLE.fullmatch(first.name):
        return None
    note = dropped(
        f"Column {quoted(first.name)} counts up by one, and as a factor it leaves no design, so it "
        "is a label and no part of the model. If it is a factor, name it among the factors.",
        Remedy("columns"),
    )
    return replace(table, columns=(replace(first, role=Role.LABEL, note=note), *others))
