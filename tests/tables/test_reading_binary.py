import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlwt

from dopt_core.errors import InputError
from dopt_core.tables import limits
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


def test_unpacked_size_is_capped(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="Unpacked"):
        read_bytes(workbook("xlsx", {"S": X}))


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
