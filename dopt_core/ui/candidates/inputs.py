"""What a visitor has given as candidates and earlier runs, where no widget holds it."""

from dataclasses import dataclass, field
from uuid import uuid4

from dopt_core.models.model import EARLIER_RUNS
from dopt_core.planning.joining import with_more_runs
from dopt_core.planning.repeat import Files
from dopt_core.planning.saved import Saved
from dopt_core.refusals import about
from dopt_core.tables.reading.files import read_bytes
from dopt_core.tables.table import Role, Table
from dopt_core.ui.candidates.chosen_runs import forget_runs
from dopt_core.ui.candidates.reading import Upload

EXAMPLE, UPLOAD, PASTE, GRID, FACTORS = "Example", "Upload", "Paste", "Grid", "Factors"


@dataclass(frozen=True)
class Given:
    """A table as it was read, or as it came with an example, a saved run or another page."""

    name: str
    table: Table
    files: Files | None = None
    """Set if the command line can read the visitor's own file."""
    opened: Saved | None = None


@dataclass(kw_only=True)
class Inputs:
    prefix: str
    """Of its widgets' keys."""
    candidates: Upload | Given | None = None
    prior: Upload | Given | None = None
    roles: dict[str, Role] = field(default_factory=dict)
    """The visitor's changes to the roles that the reader guessed."""
    roles_for: list[object] | None = None
    """What tells the table that they were chosen for from another. None is whichever comes."""
    edition: int = 0
    """Part of the table editors' keys. Raising it clears the edits that they remember."""
    uploaders: str = field(default_factory=lambda: uuid4().hex)
    """The same for the uploaders, which would go on showing a file that has been replaced."""

    def key(self, name: str) -> str:
        return f"{self.prefix}.{name}"

    @property
    def holds_upload(self) -> bool:
        """Or a table that was made of one. A reload would lose it, unless the address holds it."""
        return bool(self.candidates or self.prior)

    def add_earlier_runs(self, more: Upload | Given) -> None:
        """A file of the same name is a corrected copy, and the same runs are not added twice."""
        if (present := self.prior) is None or present.name == more.name:
            self.prior = more
            return
        with about(EARLIER_RUNS):
            first, second = (
                given.table if isinstance(given, Given) else read_bytes(given.data, given.name)
                for given in (present, more)
            )
            if (both := with_more_runs(first, second)) is not first:
                self.put("prior", Given(f"{present.name} and {more.name}", both))

    def put(self, name: str, table: Upload | Given | None) -> None:
        """Candidates or earlier runs that no uploader shows."""
        setattr(self, name, table)
        self.uploaders = uuid4().hex

    def take_as_given(self) -> None:
        """The roles and the rows as they stand are meant for the table that is read next."""
        forget_runs(self.key("forced"), self.key("exclude"))
        self.roles_for = None
        self.clear_ticks()

    def clear_ticks(self) -> None:
        self.edition += 1
