"""The host's limits on searches, from environment variables."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from dopt_core.errors import InputError
from dopt_core.search.settings import Settings, usable_cores
from dopt_core.ui.hosting.memory import SharedMemory

MEGABYTE = 1 << 20


@dataclass(frozen=True)
class Caps:
    workers: int
    """Searches that work at the same moment."""
    seconds: float
    """Work for one search."""
    memory: int
    """Bytes for the active subproblems of all searches together."""
    shared_memory: SharedMemory = field(init=False, compare=False, repr=False)
    """The account of those bytes. A server has one `Caps`, and so one account."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "shared_memory", SharedMemory(self.memory))

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Caps":
        spare_cores = max(1, usable_cores() - 1)
        return cls(
            workers=math.ceil(_positive(environment, "DOPT_WORKERS", spare_cores)),
            seconds=_positive(environment, "DOPT_MAX_SECONDS", 600),
            memory=int(_positive(environment, "DOPT_MAX_MEMORY_MB", 512) * MEGABYTE),
        )

    def apply(self, settings: Settings) -> Settings:
        """What a visitor's search really runs with: one thread of this machine, within the caps."""
        asked = math.inf if settings.time_limit is None else settings.time_limit
        return replace(
            settings,
            time_limit=min(asked, self.seconds),
            memory_limit=min(settings.memory_limit, self.memory),
            threads=1,
            scheduler=None,
        )


def _positive(environment: Mapping[str, str], name: str, default: float) -> float:
    text = environment.get(name, "").strip()
    try:
        value = float(text or default)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"The host's setting {name} must be a number above 0, not {text!r}.")
    return value
