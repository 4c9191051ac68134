import csv
import io
import json
import math
import shlex
from pathlib import Path

import openpyxl
import pytest

import dopt_core
from dopt_core.cli import main
from dopt_core.errors import InputError
from dopt_core.models.model import build_model
from dopt_core.planning import repeat, saved
from dopt_core.planning.run_sheet import run_sheet
from dopt_core.planning.study import Study
from dopt_core.search.settings import Settings
from dopt_core.space.grid import build_grid
from dopt_core.tables.reading.files import read_bytes, read_text
from dopt_core.tables.sheets import Sheet, as_csv, as_xlsx, table_sheet, xlsx_warning
from dopt_core.tables.table import Role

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


def awkward_study():
    table = read_text(AWKWARD).with_roles({"batch": Role.CATEGORICAL, "unused": Role.IGNORED})
    prior = read_text('batch,"it\'s, odd",=x\n2,+a,9')
    model = build_model(table, "-1 + `=x` + `it's, odd` + batch", prior)
    return Study.create(model, 8, forced=[1, 1], max_replicates=None)


def long_study():
    model = build_model(build_grid("a: 1 to 12\nb: 0 to 1 by 0.1"), "a*b", read_text("a,b\n1,0"))
    return Study.create(model, 4, max_replicates=2)


def solved(study):
    problem = study.problem
    return dopt_core.solve(
        problem.candidates,
        problem.runs,
        forced=problem.forced,
        max_replicates=study.max_replicates,
        prior=problem.prior,
    )


def test_the_run_sheet_has_a_line_for_each_run_in_the_users_columns():
    sheet = run_sheet(awkward_study(), [0, 1, 1, 1])
    assert sheet.header == ["run", "row", "id", "=x", "it's, odd", "batch", "replicates", "forced"]
    assert sheet.rows[0] == [1, 1, "007", -1, "+a", 1, 1, "no"]
    assert [line[-2:] for line in sheet.rows[1:]] == [[3, "yes"], [3, "yes"], [3, "no"]]


def test_a_seed_fixes_the_random_order():
    def order(seed):
        return [line[1] for line in run_sheet(awkward_study(), range(8), seed).rows]

    assert order(1) == order(1) != order(2)
    assert sorted(order(1)) == order(None) != order(1)


def test_text_that_looks_like_a_formula_stays_text():
    sheet = run_sheet(awkward_study(), [0, 1, 2, 6])
    header, *lines = csv.reader(io.StringIO(as_csv(sheet).decode()))
    assert header[3] == "'=x"
    assert [line[4] for line in lines] == ["'+a", "'@b", "'-c", "'=1+1"]
    assert lines[0][3] == "-1"
    cells = openpyxl.load_workbook(io.BytesIO(as_xlsx(sheet))).active
    assert (cells["E5"].value, cells["E5"].data_type, cells["D2"].value) == ("=1+1", "s", -1)


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
def test_a_run_sheet_reads_back_as_the_same_runs(write):
    study = awkward_study()
    model, table = study.model, read_bytes(write(run_sheet(study, [0, 2, 2, 6])))
    assert (model.coding.in_units(model.values_in(table)) == model.candidates[[0, 2, 2, 6]]).all()


@pytest.mark.parametrize("make", [awkward_study, long_study])
def test_the_command_and_the_code_repeat_the_run(make, tmp_path, monkeypatch, capsys):
    study, settings = make(), Settings(bounds=("spectral",), alpha=0.01, time_limit=60.0)
    expected = solved(study)
    monkeypatch.chdir(tmp_path)
    Path(repeat.CANDIDATES_FILE).write_bytes(as_csv(table_sheet(study.model.table)))
    Path(repeat.PRIOR_FILE).write_bytes(as_csv(table_sheet(study.model.prior_table)))
    if repeat.needs_matrix_file(study):
        Path(repeat.MATRIX_FILE).write_bytes(repeat.matrix_file(study))

    command = shlex.split(repeat.command(study, settings, repeat.Files(header=True)))
    assert main([*command[1:], "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    names = {}
    exec(repeat.python_code(study, settings), names)
    assert [row - 1 for row in printed["rows"]] == names["result"].rows
    assert printed["log_det"] == names["result"].log_det == pytest.approx(expected.log_det)


def test_a_saved_run_opens_as_the_same_problem():
    study, settings = awkward_study(), Settings(method="paper", gap=0.1, time_limit=5.0)
    result = solved(study)
    opened = saved.load(saved.save(study, settings, result))
    assert opened.study.problem.fingerprint == study.problem.fingerprint
    assert opened.settings == settings
    assert run_sheet(opened.study, opened.result.rows) == run_sheet(study, result.rows)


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
        (edited(None, "version", 3), "version 3"),
        (edited(None, "settings", {}), "lacks 'method'"),
        (edited("problem", "candidates", 3), "wrong kind"),
        (edited("problem", "model", "print(1)"), "not allowed"),
    ],
)
def test_damaged_files(data, message):
    with pytest.raises(InputError, match=message):
        saved.load(data)


CODES = ["007", "7", "1E5", "1.10", "1.1", "+1", "12345678901234567891"]


def coded_study(prior="x,lot\n1,1.10\n0,007"):
    lines = [f"{code},{code},{i % 3}" for i, code in enumerate(CODES)]
    table = read_text("\n".join(["tag,lot,x", *lines, "8,7,5"]))
    table = table.with_roles({"tag": Role.LABEL, "lot": Role.CATEGORICAL})
    return Study.create(build_model(table, "linear", read_text(prior)), 7)


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
def test_labels_and_levels_are_written_as_typed(write):
    table = read_bytes(write(run_sheet(coded_study(), range(7))))
    assert table.column("tag").levels() == table.column("lot").levels() == CODES


def test_levels_match_earlier_runs_as_typed_and_are_saved_so():
    study = coded_study()
    opened = saved.load(saved.save(study, Settings(), solved(study))).study
    for model in (study.model, opened.model):
        assert model.coding.levels == {"lot": CODES}
        assert model.values["lot"][-2:] == ["1.10", "007"]
        assert model.table.column("tag").levels()[:7] == CODES
    assert opened.model.table.column("tag").numbers[:4].tolist() == [7, 7, 1e5, 1.1]


@pytest.mark.parametrize(
    ("typed", "level", "warning"), [("7.0", "7", "taken for"), ("07", "07", "a level of its own")]
)
def test_an_earlier_level_in_another_spelling(typed, level, warning):
    model = coded_study(f"x,lot\n1,{typed}\n0,007").model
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
