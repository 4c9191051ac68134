"""The sheets and error cells of an xls file: records in a stream of a compound file."""

import io
import struct
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dopt_core.tables.reading.binary.sheet_facts import Errors

_SHEET, _BEGIN, _END, _FORMULA, _BOOLEAN_OR_ERROR = 0x85, 0x809, 0x0A, 0x06, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 4096, 64, 128


class Xls:
    def __init__(self, data: bytes) -> None:
        self._data = data
        sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)).sheets_metadata
        self._all_names = [sheet.name for sheet in sheets]
        self.names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def open(self, name: str) -> tuple[bytes, Errors]:
        stream = _workbook_stream(self._data)
        starts = [body[:4] for kind, body in _records(stream, 0) if kind == _SHEET]
        start = int.from_bytes(starts[self._all_names.index(name)], "little")
        errors: Errors = {}
        for kind, body in _records(stream, start):
            if kind == _BOOLEAN_OR_ERROR and body[7]:
                errors[struct.unpack_from("<HH", body)] = _ERRORS.get(body[6], "#N/A")
            elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                errors[struct.unpack_from("<HH", body)] = _ERRORS.get(body[8], "#N/A")
        return self._data, errors


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Up to the end of the part that begins here. A chart is a part within a sheet."""
    depth = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth <= 0:
            return
        if depth <= 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << min(data[30], 12)
    sectors = _cut(data[size:], size)
    directory_start, small_links_start, more = struct.unpack_from("<I8xI4xI", data, 48)
    link_sectors = _integers(data[76:512])
    for _ in sectors:  # The bound keeps a damaged list from going round for ever.
        if more >= _LAST_SECTOR:
            break
        *listed, more = _integers(sectors[more])
        link_sectors += listed
    links = _integers(b"".join(sectors[i] for i in link_sectors if i < len(sectors)))
    root, *entries = _cut(_chain(sectors, links, directory_start), _ENTRY)
    names = [entry[:64].decode("utf-16-le", "replace").split("\0")[0].lower() for entry in entries]
    entry = entries[names.index("workbook" if "workbook" in names else "book")]
    start, length = struct.unpack_from("<II", entry, 116)
    if length < _SMALL_STREAM:
        small = _chain(sectors, links, struct.unpack_from("<I", root, 116)[0])
        links = _integers(_chain(sectors, links, small_links_start))
        sectors = _cut(small, _SMALL_SECTOR)
    return _chain(sectors, links, start)[:length]


def _chain(sectors: list[bytes], links: list[int], position: int) -> bytes:
    pieces: list[bytes] = []
    while position < len(sectors) and len(pieces) < len(sectors):
        pieces.append(sectors[position])
        position = links[position]
    return b"".join(pieces)


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _integers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))
