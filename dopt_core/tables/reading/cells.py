"""Rows of cells, before anything is known of their meaning."""

from dataclasses import dataclass, field


class StoredNumber(str):
    """A workbook's number. Its point is ours, and says nothing of how numbers were typed."""

    __slots__ = ()


@dataclass
class Cells:
    rows: list[list[str]]
    """Trimmed cells. Blank rows are left out."""
    lines: list[int]
    """Where each row stands in the file, from 1."""
    separator: str | None
    """None for a workbook."""
    notes: list[str] = field(default_factory=list)
