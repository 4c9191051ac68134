import csv
import io
import json
import math
import shlex
from pathlib import Path

import openpyxl
import pytest

from dopt_core.cli import main
from dopt_core.errors import InputError
from dopt_core.planning import repeat, saved
from dopt_core.space.grid import build_grid
from dopt_core.tables.reading.files import read_bytes, read_text
from dopt_core.tables.sheets import Sheet, as_csv, as_xlsx, table_sheet, xlsx_warning
from dopt_core.tables.table import Role
from tests.planning.plans import posed_as_solve, solved, with_rows

VERSION_1 = Path(__file__).parent / "fixtures" / "design-v1.json"
AWKWARD = """id,=x,"it's, odd",batch,unused
007,-1,+a,1,5
008,0,@b,2,
009,1.5,-c,1,6
010,2,+a,2,7
011,3,@b,1,8
012,-2,-c,2,9
013,0.5,=1+1,1,1
014,1,=1+1,2,2"""


def awkward():
    table = read_text(AWKWARD).with_roles({"batch": Role.CATEGORICAL, "unused": Role.IGNORED})
    prior = read_text('batch,"it\'s, odd",=x\n2,+a,9')
    model = "-1 + `=x` + `it's, odd` + batch"
    return posed_as_solve(table, 8, model, None, forced=(1, 1), prior=prior)


def long_table():
    table = build_grid("a: 1 to 12\nb: 0 to 1 by 0.1")
    return posed_as_solve(table, 4, "a*b", 2, prior=read_text("a,b\n1,0"))


def run_sheet(posed, rows, seed=None):
    return with_rows(posed, rows).asking(shuffle=seed).sheet()


def test_the_run_sheet_has_a_line_for_each_run_in_the_users_columns():
    sheet = run_sheet(awkward(), [0, 1, 1, 1])
    assert sheet.header == ["run", "row", "id", "=x", "it's, odd", "batch", "replicates", "forced"]
    assert sheet.rows[0] == [1, 1, "007", -1, "+a", 1, 1, "no"]
    assert [line[-2:] for line in sheet.rows[1:]] == [[3, "yes"], [3, "yes"], [3, "no"]]


def test_a_seed_fixes_the_random_order():
    def order(seed):
        return [line[1] for line in run_sheet(awkward(), range(8), seed).rows]

    assert order(1) == order(1) != order(2)
    assert sorted(order(1)) == order(None) != order(1)


def test_text_that_looks_like_a_formula_stays_text():
    sheet = run_sheet(awkward(), [0, 1, 2, 6])
    header, *lines = csv.reader(io.StringIO(as_csv(sheet).decode()))
    assert header[3] == "'=x"
    assert [line[4] for line in lines] == ["'+a", "'@b", "'-c", "'=1+1"]
    assert lines[0][3] == "-1"
    cells = openpyxl.load_workbook(io.BytesIO(as_xlsx(sheet))).active
    assert (cells["E5"].value, cells["E5"].data_type, cells["D2"].value) == ("=1+1", "s", -1)


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
def test_a_run_sheet_reads_back_as_the_same_runs(write):
    posed = awkward()
    model, table = posed.study.model, read_bytes(write(run_sheet(posed, [0, 2, 2, 6])))
    assert (model.coding.in_units(model.values_in(table)) == model.candidates[[0, 2, 2, 6]]).all()


@pytest.mark.parametrize("make", [awkward, long_table])
def test_the_command_and_the_code_repeat_the_run(make, tmp_path, monkeypatch, capsys):
    plan = solved(make(), bounds=("spectral",), alpha=0.01, time_limit=60.0)
    study, expected = plan.study, plan.found
    monkeypatch.chdir(tmp_path)
    Path(repeat.CANDIDATES_FILE).write_bytes(as_csv(table_sheet(study.model.table)))
    Path(repeat.PRIOR_FILE).write_bytes(as_csv(table_sheet(study.model.prior_table)))
    if repeat.needs_matrix_file(study):
        Path(repeat.MATRIX_FILE).write_bytes(repeat.matrix_file(study))

    command = shlex.split(repeat.command(plan, repeat.Files(header=True)))
    assert main([*command[1:], "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    names = {}
    exec(repeat.solve_code(plan), names)
    assert [row - 1 for row in printed["rows"]] == names["result"].rows
    assert printed["log_det"] == names["result"].log_det == pytest.approx(expected.log_det)


def test_a_saved_run_opens_as_the_same_problem():
    plan = solved(awkward(), method="paper", gap=0.1, time_limit=5.0).asking(shuffle=7)
    opened = saved.load(saved.save_plan(plan))
    assert opened.study.problem.fingerprint == plan.study.problem.fingerprint
    assert opened.settings == plan.settings
    assert opened.plan.sheet() == plan.sheet()


def test_version_1_opens_but_proves_nothing():
    result = saved.load(VERSION_1.read_bytes()).result
    assert json.loads(VERSION_1.read_text())["result"]["status"] == "optimal"
    assert (result.status, result.log_det_bound, result.efficiency_bound) == ("stopped", None, None)
    assert result.rows == [0, 2, 2]
    # With the earlier run, two runs at each of x = 10 and 30.
    assert result.log_det == pytest.approx(math.log(4 * 4 * 10**2))


def edited(section, key, value):
    document = json.loads(VERSION_1.read_text())
    (document[section] if section else document)[key] = value
    return json.dumps(document).encode()


def test_a_claimed_determinant_is_recomputed():
    result = saved.load(edited("result", "log_det", 99)).result
    assert result.log_det == pytest.approx(math.log(1600))
    assert "not that of its rows" in result.warnings[0]


@pytest.mark.parametrize("rows", [[1, 3], [1, 1, 1], [2, 3, 3], [1, 3, 4], [0, 1, 3]])
def test_claimed_rows_must_keep_the_limits(rows):
    opened = saved.load(edited("result", "rows", rows))
    assert opened.result is None
    assert "not a design" in opened.warning


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"{\n,", "not valid JSON at line 2"),
        (b'{"\xe9": 1}', "not UTF-8"),
        (b"[]", "not saved by dopt"),
        (edited(None, "version", 4), "version 4"),
        (edited(None, "settings", {"metod": "paper"}), 'lacks "method", and has "metod"'),
        (edited("problem", "model", None), "The saved model takes text"),
        (edited("problem", "candidates", 3), "wrong kind"),
        (edited("problem", "model", "print(1)"), "not allowed"),
    ],
)
def test_damaged_files(data, message):
    with pytest.raises(InputError, match=message):
        saved.load(data)


CODES = ["007", "7", "1E5", "1.10", "1.1", "+1", "12345678901234567891"]


def with_codes(prior="x,lot\n1,1.10\n0,007"):
    lines = [f"{code},{code},{i % 3}" for i, code in enumerate(CODES)]
    table = read_text("\n".join(["tag,lot,x", *lines, "8,7,5"]))
    table = table.with_roles({"tag": Role.LABEL, "lot": Role.CATEGORICAL})
    return posed_as_solve(table, 7, "linear", prior=read_text(prior))


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
def test_labels_and_levels_are_written_as_typed(write):
    table = read_bytes(write(run_sheet(with_codes(), range(7))))
    assert table.column("tag").levels() == table.column("lot").levels() == CODES


def test_levels_match_earlier_runs_as_typed_and_are_saved_so():
    posed = with_codes()
    opened = saved.load(saved.save_plan(solved(posed))).study
    for model in (posed.study.model, opened.model):
        assert model.coding.levels == {"lot": CODES}
        assert model.values["lot"][-2:] == ["1.10", "007"]
        assert model.table.column("tag").levels()[:7] == CODES
    assert opened.model.table.column("tag").numbers[:4].tolist() == [7, 7, 1e5, 1.1]


@pytest.mark.parametrize(
    ("typed", "level", "warning"), [("7.0", "7", "taken for"), ("07", "07", "a level of its own")]
)
def test_an_earlier_level_in_another_spelling(typed, level, warning):
    model = with_codes(f"x,lot\n1,{typed}\n0,007").study.model
    assert model.values["lot"][-2] == level
    assert warning in " ".join(model.warnings)


@pytest.mark.parametrize("text", ["a" * 32_768, "😀" * 16_384], ids=["letters", "emoji"])
def test_text_too_long_for_xlsx_is_cut_visibly(text):
    sheet = Sheet(["fits", "remark"], [[text[1:], text]])
    cells = openpyxl.load_workbook(io.BytesIO(as_xlsx(sheet))).active
    assert cells["A2"].value == text[1:]
    assert cells["B2"].value.endswith("[cut: too long for xlsx]")
    assert '1 cell, first in column "remark"' in xlsx_warning(sheet)
    assert xlsx_warning(Sheet(["fits"], [[text[1:]]])) is None
