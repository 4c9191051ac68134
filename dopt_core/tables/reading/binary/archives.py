"""xlsx and ods, one sheet at a time: the size of other sheets does not matter."""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree
from xml.parsers import expat

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading.binary.sheet_facts import NOT_CALCULATED, Errors, check_extent

_FILLED_CELL = re.compile(rb"""[<:]c [^<>]*?\br=["']([A-Z]+)(\d+)["'][^<>]*(?<!/)>""")
_MAY_HOLD_ERRORS = re.compile(
    rb"""t=["']e["']|[<:]f[ >/][^<]*+(?:</[\w:]+>)?+\s*+(?!<[\w:]*v>[^<])"""
)
_ODS_TABLE = re.compile(rb"<(?:\w+:)?table(?:\s[^<>]*+)?>|(</(?:\w+:)?table\s*>)")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_ERROR = re.compile(r"#[^\s#]+[!?]|#N/?[A-Z]|Err:\d+")


def open_archive(data: bytes) -> "Xlsx | Ods":
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.bin" in archive.namelist():
        raise InputError("Binary workbooks (xlsb) cannot be read. Save it as xlsx or CSV.")
    if not any(name.endswith(("content.xml", ".rels")) for name in archive.namelist()):
        raise InputError(
            "The format is a ZIP archive, which is not read as a table. Unpack it first."
        )
    return Ods(archive) if "content.xml" in archive.namelist() else Xlsx(archive, data)


class Xlsx:
    """calamine loads only the sheet asked for, so the file is handed over as it is."""

    def __init__(self, archive: zipfile.ZipFile, data: bytes) -> None:
        self._archive, self._data = archive, data
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        book = next(path for _, kind, path in self._links("") if kind.endswith("/officeDocument"))
        links = self._links(book)
        paths = {key: path for key, kind, path in links if kind.endswith("/worksheet")}
        shared = [path for _, kind, path in links if kind.endswith(("/sharedStrings", "/styles"))]
        self._shared_size = sum(map(self._size, shared))
        self._paths: dict[str, str] = {}
        self.hidden: set[str] = set()
        for sheet in ElementTree.fromstring(self._read(book)).iterfind(".//{*}sheet"):
            key = next(value for name, value in sheet.items() if name.endswith("}id"))
            if key in paths:
                self._paths[sheet.attrib["name"]] = paths[key]
            if sheet.get("state", "visible") != "visible":
                self.hidden.add(sheet.attrib["name"])
        self.names = list(self._paths)

    def open(self, name: str) -> tuple[bytes, Errors]:
        limits.check_unpacked_size(self._shared_size + self._size(self._paths[name]))
        xml = self._read(self._paths[name])
        rows = columns = 0
        for start in range(0, len(xml), 1 << 22):
            if places := _FILLED_CELL.findall(xml, start, start + (1 << 22) + 200):
                rows = max(rows, *map(int, {digits for _, digits in places}))
                columns = max(columns, *(_column(letters) for letters in {p[0] for p in places}))
                check_extent(rows, columns)
        return self._data, _xlsx_errors(xml) if _MAY_HOLD_ERRORS.search(xml) else {}

    def _links(self, part: str) -> list[tuple[str, str, str]]:
        """The key, kind and path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        root = ElementTree.fromstring(self._read(posixpath.join(folder, "_rels", name + ".rels")))
        return [
            (
                link["Id"],
                link["Type"],
                posixpath.normpath(posixpath.join("/", folder, link["Target"]))[1:],
            )
            for link in (element.attrib for element in root)
        ]

    def _size(self, path: str) -> int:
        member = self._members.get(path.lower())
        return self._archive.getinfo(member).file_size if member else 0

    def _read(self, path: str) -> bytes:
        limits.check_unpacked_size(self._size(path))
        return self._archive.read(self._members[path.lower()])


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _xlsx_errors(xml: bytes) -> Errors:
    errors: Errors = {}
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column(letters.encode()) if letters else column + 1
            kind = cell.get("t", "n")
            parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
            if kind == "e":
                errors[row - 1, column - 1] = parts.get("v") or "#N/A"
            elif kind == "n" and "f" in parts and not parts.get("v"):
                errors[row - 1, column - 1] = NOT_CALCULATED
        element.clear()
    return errors


class Ods:
    """calamine loads every sheet at once, so it is handed a file with just one."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        # All sheets share this part, so it may be larger than one of them.
        limits.check_unpacked_size(archive.getinfo("content.xml").file_size // 2)
        xml = archive.read("content.xml")
        spans: list[list[int]] = []
        depth = 0
        for tag in _ODS_TABLE.finditer(xml):
            if not depth:
                spans.append([tag.start(), tag.end(), tag.end()])
            depth += -1 if tag[1] else not tag[0].endswith(b"/>")
            spans[-1][2] = tag.end()
        self._head, self._tail = xml[: spans[0][0]], xml[spans[-1][2] :]
        invisible = set(
            re.findall(rb'style:name="([^"]*)"[^<]*<[^<>]*:display="false"', self._head)
        )
        self._tables: dict[str, memoryview] = {}
        self.hidden: set[str] = set()
        for start, tag_end, end in spans:
            attributes = _attributes(xml[start:tag_end])
            if "name" not in attributes:  # the cache of a link to another program
                continue
            self._tables.setdefault(attributes["name"], memoryview(xml)[start:end])
            if attributes.get("style-name", "").encode() in invisible:
                self.hidden.add(attributes["name"])
        self.names = list(self._tables)

    def open(self, name: str) -> tuple[bytes, Errors]:
        limits.check_unpacked_size(len(self._tables[name]))
        xml = b"".join([self._head, self._tables[name], self._tail])
        errors = _OdsScan(xml).errors
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as copy:
            for member in ("mimetype", "META-INF/manifest.xml"):
                limits.check_unpacked_size(self._archive.getinfo(member).file_size)
                copy.writestr(member, self._archive.read(member))
            copy.writestr("content.xml", xml)
        return file.getvalue(), errors


def _attributes(tag: bytes) -> dict[str, str]:
    """Those of a lone opening tag, without their prefixes."""
    found: dict[str, str] = {}
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda _, attributes: found.update(attributes)
    parser.Parse(tag)
    return {name.rpartition(":")[2]: value for name, value in found.items()}


class _OdsScan:
    """Checks the extent of a sheet, whose rows and cells may each stand for many."""

    def __init__(self, xml: bytes) -> None:
        self.errors: Errors = {}
        self._rows = self._widest = 0
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if element.tag.endswith("}table-row"):
                self._add_row(element)
                element.clear()

    def _add_row(self, row: ElementTree.Element) -> None:
        rows = range(self._rows, self._rows + _repeats(row, "rows"))
        self._rows, column = rows.stop, 0
        for cell in row:
            columns = range(column, column + _repeats(cell, "columns"))
            column = columns.stop
            kinds = [value for key, value in cell.items() if key.endswith("}value-type")]
            is_formula = _TABLE + "formula" in cell.attrib
            if not (kinds or len(cell) or is_formula):
                continue
            self._widest = max(self._widest, column)
            check_extent(rows.stop, self._widest)
            if is_formula or "error" in kinds:
                text = "".join(cell.itertext()).strip()
                if "error" in kinds or _ODS_ERROR.fullmatch(text):
                    self.errors |= {(i, j): text or "#N/A" for i in rows for j in columns}
                elif not (kinds or len(cell)):
                    self.errors |= {(i, j): NOT_CALCULATED for i in rows for j in columns}


def _repeats(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}-repeated", 1))
