import json
import shlex
from pathlib import Path

import openpyxl
import pytest

import dopt_core
from dopt_core.cli import main
from dopt_core.planning import repeat, saved
from dopt_core.planning.repeat import Files

FIXTURES = Path(__file__).parents[1] / "planning" / "fixtures"
GRID = "--grid 'heat: 150..200' --grid 'catalyst: A, B'"
TABLE = "id,heat,site,must\n" + "".join(
    f"r{heat}{site},{heat},{site},{int(heat == 175 and site == 1)}\n"
    for heat in (150, 175, 200)
    for site in (1, 2, 3)
)
LATER_SETTINGS = {"branch": "first", "order": "oldest"}
REQUESTS = [
    f"{GRID} --blocks 3,3 --shuffle 5 --effect 1.5 --criterion A --time-limit inf",
    f"{GRID} --runs 4 --exclude 1 --forced 2 --quota 'catalyst=A: 2 to 3' --max-replicates 2",
    "--grid \"it's: =1+1, a\\\"b, $HOME\" --grid 't: -1, 1' --runs 5"
    " --where \"`it's` != '=1+1' or t > 0\"",
    "--mixture 'a: 10 to 80' --mixture b --mixture c --total 100 --runs 3 --criterion I",
    "t.csv --runs 6 --categorical site --force-where 'must == 1' --where 'heat + site < 203'"
    " --forced 7 --prior t.csv --max-replicates 6 --ignore id",
    "t.csv --blocks 2 --blocks 2 --columns heat,site --quota 'site=3: at least 1'",
    " ".join(f"--grid 'x{k}: 0, 1'" for k in range(18)) + " --runs 20",
]


@pytest.fixture
def dopt(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(TABLE)

    def run(line):
        capsys.readouterr()
        assert main([*shlex.split(line), "--json"]) == 0, capsys.readouterr().err
        return json.loads(capsys.readouterr().out)

    return run


def test_json_has_the_keys_of_solve_and_the_sheet(dopt):
    found = dopt(f"design {GRID} --blocks 2,2")
    assert found.pop("efficiency_bound_on_ranges") == pytest.approx(1)
    assert list(found) == [*dopt("solve t.csv --model linear --runs 5"), "sheet"]
    assert [list(run) for run in found["sheet"]] == [["block", "heat", "catalyst"]] * 4


def test_the_time_limit_is_10_s_for_design_alone(dopt):
    for command, limit in (("design", 10), ("solve", None)):
        dopt(f"{command} t.csv --model linear --runs 5 --output run.json")
        assert saved.load(Path("run.json").read_bytes()).settings.time_limit == limit


@pytest.mark.parametrize("flags", REQUESTS)
def test_a_saved_run_its_command_and_its_call_all_repeat_the_plan(dopt, flags):
    found = dopt(f"design {flags} --output run.json")
    opened = saved.load(Path("run.json").read_bytes())
    assert opened.plan.records() == found["sheet"]
    assert opened.result.value == pytest.approx(found["value"])
    assert (opened.result.status, opened.result.value_bound) == ("stopped", None)
    files = Files("t.csv", prior="t.csv")
    command = repeat.command(opened.plan, files).removeprefix("dopt ")
    for line in (command, "design run.json", "solve run.json"):
        again = dopt(line)
        assert (again["sheet"], again["value"]) == (found["sheet"], found["value"])
    exec(repeat.design_code(opened.plan, files), names := {})
    assert names["plan"].sheet.to_dict("records") == found["sheet"]


def test_levels_that_cannot_be_typed_are_repeated_from_the_saved_run(dopt):
    plan = dopt_core.design({"a: b": ["1", "2, 3"]}, 2, output="design.json")
    opened = saved.load(Path("design.json").read_bytes())
    assert repeat.command(opened.plan, Files()) == "dopt design design.json"
    assert dopt("design design.json")["value"] == plan.result.value


@pytest.mark.parametrize("responses", [0, 2, 6])
def test_the_xlsx_sheet_reads_back_as_earlier_runs_in_their_blocks(dopt, responses):
    dopt(f"design {GRID} --blocks 4,2 --output first.xlsx")
    book = openpyxl.load_workbook("first.xlsx")
    header, *lines = book.active.values
    assert header == ("run", "block", "heat", "catalyst", "response")
    assert {line[-1] for line in lines} <= {None, ""}
    for row in range(responses):
        book.active.cell(row + 2, 5, 1.5 + row)
    book.save("first.xlsx")
    found = dopt(f"design {GRID} --runs 4 --prior first.xlsx")
    assert {run["block"] for run in found["sheet"]} == {3}
    on_earlier = [warning for warning in found["warnings"] if warning.startswith("Earlier")]
    assert ["runs 3, 4, 5 and 6" in warning for warning in on_earlier] == [True] * (responses == 2)
    assert found["value"] == pytest.approx(dopt(f"design {GRID} --blocks 4,2,4")["value"])


def test_a_released_file_of_version_1_opens_whole(dopt):
    path = FIXTURES / "solve-v1-released.json"
    written, opened = json.loads(path.read_text()), saved.load(path.read_bytes())
    assert written["version"] == 1
    assert opened.result.log_det == pytest.approx(written["result"]["log_det"])
    rewritten = json.loads(saved.save_plan(opened.plan))
    written["problem"]["prior"]["columns"][1]["role"] = "categorical"  # as in the candidates
    assert rewritten["problem"] == written["problem"] | {"criterion": "D"}
    assert rewritten["settings"] == written["settings"] | LATER_SETTINGS
    assert rewritten["result"]["rows"] == written["result"]["rows"]
    assert dopt(f"solve {shlex.quote(str(path))}")["log_det"] == pytest.approx(
        opened.result.log_det
    )


@pytest.mark.parametrize("name", ["design-v2-table.json", "design-v2-mixture.json"])
def test_a_file_of_version_2_opens_whole(name):
    written = json.loads((FIXTURES / name).read_text())
    opened = saved.load((FIXTURES / name).read_bytes())
    rewritten = json.loads(saved.save_plan(opened.plan))
    assert not opened.posed.is_plain
    assert opened.result.value == pytest.approx(written["result"]["value"])
    written["settings"] |= LATER_SETTINGS
    written["design"] |= {"centre_points": 0, "skip_failed": False}
    for part in ("problem", "design", "settings"):
        assert rewritten[part] == written[part]
    for part in ("points", "blocks"):
        assert rewritten["result"][part] == written["result"][part]


@pytest.mark.parametrize(
    ("part", "key", "value"),
    [
        ("result", "blocks", [1] * 6),
        ("result", "blocks", [1, 1, 1, 2, 2, 3]),
        ("design", "quotas", ["site=3: 0"]),
        ("design", "force_where", ["heat > 190", "must == 1", "id == 'r1752'"]),
    ],
)
def test_saved_runs_must_keep_the_saved_limits(part, key, value):
    document = json.loads((FIXTURES / "design-v2-table.json").read_text())
    document[part][key] = value
    try:
        assert saved.load(json.dumps(document).encode()).plan is None
    except dopt_core.InputError:
        assert part == "design"


@pytest.mark.parametrize("name", ["design-v2-table.json", "design-v2-mixture.json"])
def test_no_wrong_value_in_a_saved_run_ends_in_a_traceback(name):
    document, refused = json.loads((FIXTURES / name).read_text()), 0
    for part in ("problem", "design", "result"):
        for key in document[part]:
            for value in (None, "x", [[]], {"a": 1}):
                edited = document | {part: document[part] | {key: value}}
                try:
                    saved.load(json.dumps(edited).encode())
                except dopt_core.InputError:
                    refused += 1
    assert refused > 60
