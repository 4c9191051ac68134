"""A running search on screen."""

from dopt_core.ui.live.controls import SOLVE_JOB, start_search
from dopt_core.ui.live.race import race_panel
from dopt_core.ui.live.search import search_panel

__all__ = ["SOLVE_JOB", "race_panel", "search_panel", "start_search"]
