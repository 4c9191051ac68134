"""The page's address does not hold the form. It names it, for Back or to say that it is gone."""

from collections.abc import Callable
from typing import NoReturn

from dopt_core.ui.candidates.inputs import Given
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.design import loading
from dopt_core.ui.design.desk import the_desk
from dopt_core.ui.navigation import DESIGN
from dopt_core.ui.visit.shelf import Gone
from dopt_core.ui.visit.spellings import TEXT, Spelling
from dopt_core.ui.visit.state import PageState
from dopt_core.wording import quoted

STATE = PageState(DESIGN)


def _watch(name: str, present: Callable[[], str | None], gone: Callable[[str], Gone]) -> None:
    def parse(text: str) -> NoReturn:
        """A text is parsed only if it is not the present one."""
        raise gone(text)

    STATE.add(name, None, Spelling(parse), get=present, put=lambda _: None)


def _name_of(table: Upload | Given | None) -> str | None:
    return table.name if table else None


def _go_back_to(tag: str | None) -> None:
    if tag and not loading.go_back_to(tag):
        raise Gone(
            "The form that was filled in here is gone, as the page's address does not hold it. To "
            "keep one, press “Save the run” beside its design, and upload that file later."
        )


STATE.add(
    "form",
    None,
    TEXT,
    get=lambda: the_desk().tag if the_desk().is_filled_in else None,
    put=_go_back_to,
)
_watch(
    "file",
    lambda: _name_of(the_desk().candidates),
    lambda name: Gone.named(f"The table of candidates, {quoted(name)},"),
)
_watch(
    "prior",
    lambda: _name_of(the_desk().prior),
    lambda name: Gone.named(f"The table of earlier runs, {quoted(name)},"),
)
