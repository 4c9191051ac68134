import datetime
import io
import re
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlsxwriter
import xlwt

from dopt_core.errors import InputError
from dopt_core.models.model import build_model
from dopt_core.tables import limits
from dopt_core.tables.reading.binary import isolation
from dopt_core.tables.reading.files import read_bytes, sheet_names

X = [[1.125, -2], [0, 4], [7, 0.25]]


def factors(data, name="", **options):
    table = read_bytes(data, name, **options)
    return np.column_stack([factor.numbers for factor in table.factors]).tolist()


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def workbook(ending, sheets):
    def write_xls(file):
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell)
        book.save(file)

    def write_other(file):
        with pd.ExcelWriter(file, engine={"xlsx": "openpyxl", "ods": "odf"}[ending]) as book:
            for name, rows in sheets.items():
                pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)

    return written(write_xls if ending == "xls" else write_other)


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_workbooks_offer_their_sheets_and_pass_over_a_cover(ending):
    runs = [["Resin trial", ""], ["", ""], ["a", "b"], *X]
    data = workbook(ending, {"Cover": [["Made in May"]], "Runs": runs, "Old": [[5, 6], [7, 9]]})
    assert sheet_names(data, "") == ["Cover", "Runs", "Old"]
    assert factors(data) == X
    assert '"Runs" was read' in read_bytes(data).notes[0]
    assert factors(data, sheet="old") == factors(data, sheet="3") == [[5, 6], [7, 9]]
    with pytest.raises(InputError, match='no sheet "New"'):
        read_bytes(data, sheet="New")
    with pytest.raises(InputError, match="cannot be opened"):
        read_bytes(data[: len(data) // 4])


def test_numbers_typed_as_text_do_not_change_the_stored_ones():
    rows = [["a", "b", "c"], [1.125, "0,5", "1.000"], ["2,5", "1,5", "2.500"]]
    assert factors(workbook("xlsx", {"S": rows})) == [[1.125, 0.5, 1000], [2.5, 1.5, 2500]]


def test_a_far_off_cell_is_refused_before_the_sheet_is_allocated():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ150000"] = 1
    with pytest.raises(InputError, match="as far as row 150,000 and column 702"):
        read_bytes(written(book.save))


def test_repeated_rows_of_an_ods_file_count():
    source = zipfile.ZipFile(io.BytesIO(workbook("ods", {"S": X})))

    def repeat_rows(file):
        repeated = b'<table:table-row table:number-rows-repeated="100000">'
        with zipfile.ZipFile(file, "w") as copy:
            for name in source.namelist():
                copy.writestr(name, source.read(name).replace(b"<table:table-row>", repeated))

    with pytest.raises(InputError, match="200,000 rows"):
        read_bytes(written(repeat_rows))


def test_unpacked_size_is_capped():
    data = bytearray(workbook("xlsx", {"S": X}))
    entry = data.rindex(b"PK\x01\x02", 0, data.rindex(b"xl/worksheets/sheet1.xml"))
    struct.pack_into("<I", data, entry + 24, limits.MAX_UNPACKED_BYTES + 1)
    with pytest.raises(InputError, match="Unpacked"):
        read_bytes(bytes(data))


@pytest.mark.parametrize("array", [np.array(X), np.asfortranarray(X), np.array(X, ">f4")])
def test_npy(array):
    assert factors(written(lambda file: np.save(file, array))) == X


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([{}]), "pickled"),
        (np.ones((2, 2), complex), "complex"),
        (np.ones((2, 2, 2)), "3 dimensions"),
        (np.ones((0, 2)), "empty"),
        (np.ones(limits.MAX_ROWS + 1, bool), "200,000 rows"),
    ],
)
def test_unusable_npy(array, message):
    with pytest.raises(InputError, match=message):
        read_bytes(written(lambda file: np.save(file, array)))


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
def test_mat_reads_its_largest_variable_unless_told(options):
    variables = {
        "s": 2.0,
        "X": np.array(X),
        "I": scipy.sparse.eye(2).tocsc(),
        "title": "resin trial",
    }
    data = written(lambda file: scipy.io.savemat(file, variables, **options))
    assert factors(data, "x.mat") == X
    assert factors(data, "x.mat", sheet="I") == [[1, 0], [0, 1]]


def test_a_huge_sparse_matrix_is_refused():
    data = written(lambda f: scipy.io.savemat(f, {"X": scipy.sparse.csc_matrix((100_000, 900))}))
    with pytest.raises(InputError, match="20 million"):
        read_bytes(data)


def rewritten(data, member, change):
    source = zipfile.ZipFile(io.BytesIO(data))

    def write(file):
        with zipfile.ZipFile(file, "w") as copy:
            for name in source.namelist():
                copy.writestr(name, (change if name == member else bytes)(source.read(name)))

    return written(write)


def with_error_cells(ending, rows):
    """On a second sheet, with #N/A wherever the rows hold None."""

    def write_xlsx(file):
        with xlsxwriter.Workbook(file) as book:
            book.add_worksheet("Cover")
            sheet = book.add_worksheet("S")
            for (i, j), cell in np.ndenumerate(np.array(rows, object)):
                sheet.write(i, j, *(["=NA()", None, "#N/A"] if cell is None else [cell]))

    def write_xls(file):
        book = xlwt.Workbook()
        book.add_sheet("Cover")
        sheet = book.add_sheet("S")
        for (i, j), cell in np.ndenumerate(np.array(rows, object)):
            if cell is None:
                sheet.row(i).set_cell_error(j, 0x2A)
            else:
                sheet.write(i, j, cell)
        book.save(file)

    if ending != "ods":
        return written(write_xls if ending == "xls" else write_xlsx)
    marked = [["ERROR" if cell is None else cell for cell in row] for row in rows]
    as_libreoffice_does = (
        b'<table:table-cell table:formula="of:=NA()" office:value-type="string" '
        b'office:string-value=""><text:p>#N/A</text:p>'
    )
    return rewritten(
        workbook("ods", {"Cover": [["May"]], "S": marked}),
        "content.xml",
        lambda xml: re.sub(
            rb"<table:table-cell [^<]*<text:p>ERROR</text:p>", as_libreoffice_does, xml
        ),
    )


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        ([["a", "b"], [1, 2], [None, None], [3, 5]], "A3 and B3"),
        ([["a", "b"], [1, 2], [3, 5], [None, None]], "A4 and B4"),
        ([[None, 2], [None, 5]], "A1 and A2"),
    ],
)
def test_error_cells_are_named(ending, rows, cells):
    table = read_bytes(with_error_cells(ending, rows))
    assert f'The sheet has the error "#N/A" in {cells}.' in table.notes
    with pytest.raises(InputError, match='spreadsheet error "#N/A"'):
        build_model(table)


def test_formulas_without_a_saved_value_are_named():
    table = read_bytes(workbook("xlsx", {"S": [["a", "b"], *X, ["=A2*2", "=B2*2"]]}))
    assert "no saved value in A5 and B5" in table.notes[0]


def test_a_sheets_times_and_dates_are_called_that():
    book = openpyxl.Workbook()
    book.active.append(["start", "day", "held"])
    for k in (1, 2, 1, 2):
        book.active.append([datetime.time(k), datetime.date(2024, 1, k), datetime.timedelta(k)])
    notes = [column.note for column in read_bytes(written(book.save)).columns]
    for note, words in zip(
        notes, ['times such as "01', 'dates such as "2', '"24:00:00"'], strict=True
    ):
        assert words in note


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_a_long_sheet_does_not_block_another(ending):
    member, short, long = {
        "xlsx": ("xl/worksheets/sheet1.xml", b'<c r="A1"', b'<c r="A900000"'),
        "ods": ("content.xml", b"table-row>", b'table-row table:number-rows-repeated="900000">'),
    }[ending]
    data = workbook(ending, {"Log": [[1]], "Runs": X})
    data = rewritten(data, member, lambda xml: xml.replace(short, long, 1))
    assert factors(data, sheet="Runs") == factors(data) == X
    with pytest.raises(InputError, match="200,000 rows"):
        read_bytes(data, sheet="Log")


def mat_element(kind, body):
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


@pytest.mark.parametrize("compressed", [False, True])
def test_mat_with_objects(compressed):
    """As MATLAB stores a string: an opaque variable, and its state in one with no name."""

    def array(mat_class, *parts):
        return mat_element(14, mat_element(6, struct.pack("<II", mat_class, 0)) + b"".join(parts))

    def numbers(count):
        shape = mat_element(5, struct.pack("<ii", 1, count))
        return array(9, shape, mat_element(1, b""), mat_element(2, bytes(count)))

    string = array(17, *(mat_element(1, n) for n in (b"title", b"MCOS", b"string")), numbers(6))
    elements = [string, numbers(800)]
    if compressed:
        elements = [struct.pack("<II", 15, len(z)) + z for z in map(zlib.compress, elements)]
    plain = written(lambda file: scipy.io.savemat(file, {"X": np.array(X)}))
    table = read_bytes(plain[:128] + elements[0] + plain[128:] + elements[1])
    assert (table.notes, table.columns[0].numbers.tolist()) == ((), [1.125, 0, 7])


@pytest.mark.parametrize(
    ("script", "seconds", "message"),
    [("import os; os.abort()", 60, "crashed"), ("while True: pass", 0.2, "stopped after 0.2")],
)
def test_a_reader_that_crashes_or_hangs_gives_a_message(
    script, seconds, message, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "reader.py").write_text(script)
    monkeypatch.setattr(isolation, "_SCRIPT", tmp_path / "reader.py")
    monkeypatch.setattr(limits, "reading_seconds", lambda size: seconds)
    with pytest.raises(InputError, match=message):
        read_bytes(workbook("xlsx", {"S": X}))


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
def test_a_reader_is_held_to_its_memory(monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["CU150000"] = 1
    monkeypatch.setattr(limits, "reading_bytes", lambda size: 200 * 2**20)
    with pytest.raises(InputError, match=r"200 MB|too much memory"):
        read_bytes(written(book.save))


def test_a_script_without_a_main_guard_reads_from_a_thread(tmp_path):
    (tmp_path / "runs.xlsx").write_bytes(workbook("xlsx", {"S": X}))
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path[:] = {sys.path!r}\n"
        "from concurrent.futures import ThreadPoolExecutor\n"
        "from pathlib import Path\n"
        "from dopt_core.tables.reading.files import read_path\n"
        "print(ThreadPoolExecutor().submit(read_path, Path('runs.xlsx')).result().row_count)"
    )
    assert subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path).split() == [b"3"]


def test_error_cells_of_an_xls_file_in_small_sectors():
    """A stream under 4,096 bytes lies within another, as LibreOffice writes a short sheet."""
    data = bytearray(with_error_cells("xls", [["a", "b"], [1, 2], [None, 4]]))
    stream = bytes(data[512 : 512 + 4096]).rstrip(b"\0") + b"\0\0\0"
    count, end = -(-len(stream) // 64), 0xFFFFFFFE
    links, directory = (512 + 512 * struct.unpack_from("<I", data, at)[0] for at in (76, 48))
    new_sector = len(data) // 512 - 1
    data += struct.pack(f"<{count}I", *range(1, count), end).ljust(512, b"\xff")
    struct.pack_into("<I", data, links + 4 * new_sector, end)
    struct.pack_into("<II", data, 60, new_sector, 1)
    struct.pack_into("<II", data, directory + 116, 0, 4096)
    struct.pack_into("<II", data, directory + 128 + 116, 0, len(stream))
    assert 'The sheet has the error "#N/A" in A3.' in read_bytes(bytes(data)).notes
