"""A request, its settings and its result as a versioned JSON file."""

from dopt_core.planning.saved.files import Saved, is_saved, load, save_plan

__all__ = ["Saved", "is_saved", "load", "save_plan"]
