"""Where an example's walk-through stands."""

from collections.abc import Sequence

from dopt_core.errors import InputError
from dopt_core.lessons.scenario import MAX_ROWS
from dopt_core.ui.visit.spellings import Spelling, one_of, whole_number
from dopt_core.ui.visit.state import PageState


class Steps:
    def __init__(self, state: PageState, titles: Sequence[str]) -> None:
        self.titles = titles
        numbers = [str(number) for number in range(1, len(titles) + 1)]
        self._step = state.add("step", numbers[0], one_of([*numbers, "all"]))
        self._rows = state.add("rows", "", Spelling(_read_rows, is_list=True))

    @property
    def position(self) -> dict[str, str]:
        return {"step": self._step.value, "rows": self._rows.value}

    def forget_rows(self) -> None:
        self._rows.reset()


def _read_rows(text: str) -> str:
    """Their order counts: the first are kept as s falls. The browser skips those not free."""
    try:
        rows = [whole_number(1, MAX_ROWS).parse(row) for row in text.split(",") if row]
    except InputError:
        raise InputError(f"It must list rows from 1 to {MAX_ROWS}, such as 3,5.") from None
    return ",".join(map(str, dict.fromkeys(rows)))
