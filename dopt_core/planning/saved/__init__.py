"""A request, its settings and its result as a versioned JSON file."""

from dopt_core.planning.saved.files import (
    Saved,
    checked,
    is_saved,
    load,
    request_document,
    save_plan,
)

__all__ = ["Saved", "checked", "is_saved", "load", "request_document", "save_plan"]
