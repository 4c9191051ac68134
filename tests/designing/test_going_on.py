"""The run sheet comes back: our own workbook, and other tools' sheets."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dopt_core import InputError, design
from dopt_core.cli import main
from dopt_core.diagnostics.analysis import r_lines, statsmodels_lines
from dopt_core.planning import saved
from dopt_core.planning.joining import one_after_another, with_more_runs
from dopt_core.request.rows import format_rows
from dopt_core.tables.reading.files import read_text
from tests.designing.rounds import KINDS, LOTS, edited, fill_in, runs_of

FIXTURES = Path(__file__).parents[1] / "planning/fixtures"
TWO = {"feed": [10, 15, 20], "gap": [1, 2, 3]}


@pytest.fixture
def book(tmp_path):
    return tmp_path / "design.xlsx"


def first_round(kind, book):
    candidates, first, always = KINDS[kind]
    design(candidates, **first, **always, output=book, shuffle=3)
    edited(book, fill_in)


def warned(plan):
    return " ".join(plan.result.warnings)


@pytest.mark.parametrize("kind", KINDS)
def test_three_rounds_in_one_workbook_equal_the_requests_typed_in_full(kind, book):
    first_round(kind, book)
    candidates, _, always = KINDS[kind]
    for number in (1, 2):
        old, before = runs_of(book), book.read_bytes()
        if kind == "table":
            candidates = LOTS[~LOTS["lot"].isin(old["lot"])].reset_index(drop=True)
        typed = design(candidates, 3, prior=book, shuffle=3, **always)
        plan = design(prior=book, runs=3, output=book)
        assert plan.result.value == pytest.approx(typed.result.value)
        assert len(plan.sheet) == 3 and (kind == "table" or plan.sheet.equals(typed.sheet))
        new = runs_of(book)
        assert new[: len(old)].equals(old) and new["run"].tolist() == [*range(1, len(old) + 4)]
        assert new[len(old) :][plan.sheet.columns].values.tolist() == plan.sheet.values.tolist()
        assert book.with_name(f"design-old-{number}.xlsx").read_bytes() == before
        assert kind != "table" or new["lot"].is_unique
        edited(book, fill_in)


def test_it_survives_sorting_renaming_notes_deleting_and_correcting(book):
    first_round("table", book)
    old = runs_of(book)

    def edit(workbook, sheet):
        sheet["F1"], sheet["G1"], sheet["H1"], sheet["H2"] = "Gloss", "Haze", "notes", "=late"
        sheet["H2"].data_type, sheet["G3"], sheet["D2"] = "s", 0.4, 153.5
        sheet.delete_rows(5)
        for page in (sheet, workbook["Candidates"]):
            rows = list(page.values)[1:]
            page.delete_rows(2, len(rows))
            for row in reversed(rows):
                page.append(row)
        sheet["H4"].data_type, sheet.title = "s", "May"
        workbook.create_sheet("Plots", 0)["A1"] = "to do"

    edited(book, edit)
    plan = design(prior=book, runs=9, output=book)
    assert set(plan.sheet["lot"]) == set(LOTS["lot"]) - set(old["lot"][:3])
    assert 'Your sheet "Plots" will not be in the new workbook' in warned(plan)
    assert f'read_excel("{book.as_posix()}")' in str(plan)
    new = runs_of(book)
    assert list(new) == ["run", "row", "lot", "heat", "time", "Gloss", "Haze", "notes"]
    assert new.loc[2, ["run", "heat", "notes"]].tolist() == [1, 153.5, "=late"]
    rows = np.c_[np.ones(12), new[["heat", "time"]].to_numpy(float)]
    assert plan.result.value == pytest.approx(np.linalg.slogdet(rows.T @ rows)[1])
    with pytest.raises(InputError, match="0 left after the earlier runs"):
        design(prior=book, runs=1)


def test_a_workbook_that_libreoffice_saved_with_merged_blocks_and_missing_results():
    book = FIXTURES / "workbook-v3-libreoffice.xlsx"
    plan, skipping = (design(prior=book, runs=3, skip_failed=skip) for skip in (False, True))
    assert "With no result, but counted as done: runs 2 and 7." in warned(plan)
    assert "With no result, and so left out: runs 2 and 7." in warned(skipping)
    runs = runs_of(book).assign(block=[1] * 4 + [2] * 4)[["block", "feed", "gap"]]
    for found, earlier in ((plan, runs), (skipping, runs.drop([1, 6]))):
        assert found.sheet.equals(design(TWO, 3, "quadratic", prior=earlier.astype(float)).sheet)
        assert set(found.sheet["block"]) == {3}


def test_flags_override_and_a_saved_run_still_counts_the_rows_used(book, tmp_path, capsys):
    first_round("table", book)
    run = tmp_path / "run.json"
    flags = ["--runs", "4", "--model", "interactions", "--output", str(run), "--json"]
    assert main(["design", "--prior", str(book), *flags]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["model"] == "interactions" and len(answer["sheet"]) == 4
    assert saved.load(run.read_bytes()).result.value == pytest.approx(answer["value"])
    assert not set(design(run, 8).sheet["lot"]) & set(runs_of(book)["lot"])


def test_earlier_runs_that_were_given_with_candidates_travel_in_the_workbook(book):
    done = pd.DataFrame({"feed": [10, 20], "gap": [1, 3], "Gloss": [5.0, 6.0]})
    design(TWO, 4, "quadratic", prior=done, centre_points=1, output=book)
    old = runs_of(book)
    plan = design(prior=book, runs=2, output=book)
    typed = design(TWO, 2, "quadratic", prior=pd.concat([done, old])[["feed", "gap"]].astype(float))
    assert plan.result.value == pytest.approx(typed.result.value)
    assert (len(old), len(runs_of(book))) == (4, 8)
    assert sorted(runs_of(book)["run"]) == [*range(1, 9)]
    assert "centre points were for the earlier runs" in warned(plan)


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda book, _: book.remove(book["Request"]), 'no sheet "Request"'),
        (lambda book, _: book["Request"].delete_rows(5, 3), '"Request" is damaged'),
        (lambda book, _: book["Request"].cell(4, 1, '"version": 9,'), "version 9"),
        (lambda book, _: book.remove(book["Candidates"]), '"Candidates" is missing'),
        (lambda book, _: book["Candidates"].delete_cols(3), 'lacks the column "heat"'),
    ],
)
def test_without_its_request_the_runs_are_still_read(damage, said, book):
    first_round("table", book)
    edited(book, damage)
    with pytest.raises(InputError, match=f"4 runs can be read, but .*{said}"):
        design(prior=book, runs=2)
    plan = design(LOTS, 4, prior=book)
    assert "at most 1 use of each among the new runs" in " ".join(str(plan).split())
    rows = format_rows(sorted(runs_of(book)["row"] - 1), ", ")
    assert f"are used again: {rows}." in warned(plan)


def test_our_response_is_no_factor_and_another_result_gets_a_warning(book, tmp_path):
    design(TWO, 8, output=book)
    edited(book, fill_in)
    assert design(book, 4).power.index.tolist() == ["feed", "gap"]
    assert "response" in design(book, 4, columns=["feed", "response"]).power.index
    (other := tmp_path / "other.csv").write_text("a,Yield (%)\n1,5\n2,7\n3,4\n1,9\n")
    assert 'Note: Column "Yield (%)" is used as a factor' in str(design(other, 3))


@pytest.mark.parametrize("name", ["sheet-62ff6c7.xlsx", "sheet-9979f2b.xlsx"])
def test_released_sheets_serve_as_earlier_runs(name):
    old = runs_of(FIXTURES / name)
    typed = old[[column for column in ("block", "feed", "gap") if column in old]].astype(float)
    assert design(TWO, 3, prior=FIXTURES / name).sheet.equals(design(TWO, 3, prior=typed).sheet)


CORNERS = ["10,1", "20,3", "20,1", "10,3", "15,2", "10,1"]


def with_column(tmp_path, header, cells):
    lines = [header, *(f"{run},{cell}" for run, cell in zip(CORNERS, cells, strict=True))]
    (path := tmp_path / "done.csv").write_text("\n".join(lines))
    return design(TWO, 3, "interactions", prior=path)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("feed,gap,Blocks", "111222"),
        ("A:feed,B:gap,Block", "111222"),
        ("feed,gap,block", ["1", "", "", "2", "", ""]),
        ("feed,gap,block", ["1", "", "", "2", "2", "2"]),
    ],
)
def test_other_tools_blocks_and_names_mean_the_same_as_ours(header, cells, tmp_path):
    ours = with_column(tmp_path, "feed,gap,block", "111222")
    theirs = with_column(tmp_path, header, cells)
    assert theirs.sheet.equals(ours.sheet) and theirs.result.value == ours.result.value


def test_what_cannot_be_read_is_named_by_its_cell(tmp_path):
    plan = with_column(tmp_path, "feed,gap,block", ["1", "1", "", "2", "2", "2"])
    assert "With no block, and so in one of their own: cell C4." in warned(plan)
    (path := tmp_path / "typo.csv").write_text("Trial of May\n\n,feed,gap\n,10,1\n,20,3\n,2o,1\n")
    with pytest.raises(InputError, match='The cell B6 \\("feed"\\) holds the text "2o"'):
        design(TWO, 3, prior=path)


def test_excluded_runs_coded_runs_and_a_lone_run_are_pointed_out(tmp_path):
    plan = with_column(tmp_path, "feed,gap,Incl/Excl", ["Incl", "Excl", *["Incl"] * 4])
    assert "Marked Excl" in warned(plan) and [20, 3] in plan.sheet.values.tolist()
    coded = pd.DataFrame({"feed": [-1, 1], "gap": [1, -1]})
    assert 'Note: Earlier runs: "feed" and "gap" look coded' in str(design(TWO, 3, prior=coded))
    assert "look" not in warned(design({"feed": "-1..1", "gap": "-2..2"}, 3, prior=coded))
    assert "Note: A run that is alone in its block" in str(design(TWO, blocks=[4, 1]))


def test_two_files_of_runs_keep_their_blocks_apart():
    first, second = read_text("block,a\n1,5\n2,6\n"), read_text("A,Block,y\n7,1,0.5\n8,1,0.7\n")
    both = one_after_another(first, second)
    assert [column.levels() for column in both.columns] == [
        list("1233"),
        list("5678"),
        ["", "", "0.5", "0.7"],
    ]


@pytest.mark.parametrize(
    ("second", "settings"),
    [
        ("run,a,y\n3,7,0.3\n2,6.5,0.2\n1,5,0.1\n", ["7", "6.5", "5"]),  # sorted and corrected
        ("run,a,y\n2,6,0.2\n3,7,0.3\n4,8,\n", list("5678")),
        ("run,a,y\n1,5,0.4\n2,6,0.5\n3,7,0.6\n", list("567567")),  # the same runs, done again
        ("run,a\n1,8\n2,9\n", list("56789")),
    ],
)
def test_a_corrected_copy_replaces_its_runs_and_another_round_adds_to_them(second, settings):
    first, second = read_text("run,a,y\n1,5,0.1\n2,6,0.2\n3,7,\n"), read_text(second)
    both = with_more_runs(first, second)
    assert both.column("a").levels() == settings
    is_merged = both.row_count < first.row_count + second.row_count
    assert ("Each counts once" in " ".join(both.notes)) == is_merged


def test_a_corrected_copy_leaves_another_files_runs_of_the_same_numbers():
    ours, corrected = "run,a,y\n1,5,0.1\n2,6,0.2\n3,7,0.3\n", "run,a,y\n1,5,0.1\n2,6,0.2\n3,7,9\n"
    both = with_more_runs(read_text(ours), read_text("run,a,y\n1,1,4\n2,2,5\n"))
    assert with_more_runs(both, read_text(corrected)).column("y").numbers.tolist() == [
        4,
        5,
        0.1,
        0.2,
        9,
    ]


def test_a_result_typed_with_a_comma_is_a_number_in_the_next_workbook(book):
    first_round("blocks", book)
    edited(book, lambda _, sheet: [sheet.cell(2, 5, "55,5"), sheet.cell(3, 5, "late, lost")])
    design(prior=book, runs=2, output=book)
    assert runs_of(book)["response"][:2].tolist() == [55.5, "late, lost"]


def test_a_repeated_flag_adds_its_files_also_to_a_workbook(book, tmp_path, capsys):
    design(TWO, 4, output=book)
    (extra := tmp_path / "extra.csv").write_text("gap,feed\n2,15\n3,12\n")
    earlier = pd.concat([runs_of(book), pd.read_csv(extra)])[["feed", "gap"]].astype(float)
    flags = ["design", "--prior", str(book), "--prior", str(extra), "--runs", "2", "--json"]
    for more in (["--grid", "feed: 10, 15, 20", "--grid", "gap: 1, 2, 3"], ["--output", str(book)]):
        assert main([*flags, *more]) == 0
        value = json.loads(capsys.readouterr().out)["value"]
        assert value == pytest.approx(design(TWO, 2, prior=earlier).result.value)
    assert runs_of(book)["run"].tolist() == [*range(1, 9)]
    assert main([*flags, "--output", str(extra)]) != 0


def test_the_same_file_twice_counts_once(tmp_path, capsys):
    (done := tmp_path / "done.csv").write_text("a\n1\n")
    flags = ["design", "--grid", "a: 0, 1", "--runs", "1", "--json", *["--prior", str(done)] * 2]
    assert main(flags) == 0
    assert json.loads(capsys.readouterr().out)["value"] == pytest.approx(0)  # det [2 1; 1 1]


def test_a_setting_far_outside_its_range_is_named_and_an_axial_one_is_not(tmp_path):
    (path := tmp_path / "done.csv").write_text("feed,gap\n10,0.3\n150,3\n22,1\n")
    said = warned(design(TWO, 3, prior=path))
    assert '"feed" is 150 in cell A3, far outside 10 to 20.' in said and '"gap"' not in said


AWKWARD = "') + print('run') + ('`\\"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("candidates", "options"),
    [
        ({"C": "0..1", "I": [1, 2, 4], AWKWARD: ["NA", "2", "x"]}, {"model": "quadratic"}),
        ({"a b": [1, 2, 3], "c": ["1", "2", "3"]}, {"model": "`a b`:c + I(`a b`^2) - 1"}),
        ({"t": [1, 2]}, {"mixture": ["x", "y", "class"], "model": "cubic", "blocks": [9, 9]}),
    ],
)
def test_the_statsmodels_lines_span_our_columns(candidates, options, book, monkeypatch, capsys):
    pytest.importorskip("statsmodels")
    plan = design(candidates, 18, output=book, time_limit=0.2, **options)._plan
    edited(book, fill_in)
    monkeypatch.chdir(book.parent)
    exec(statsmodels_lines(plan, book.name), scope := {})
    theirs, ours = scope["fit"].model.exog, plan.study.coded[plan.found.rows]
    ranks = {np.linalg.matrix_rank(x, 1e-8) for x in (theirs, ours, np.c_[theirs, ours])}
    assert ranks == {ours.shape[1]} == {theirs.shape[1]}
    assert not capsys.readouterr().out.startswith("run")
    assert AWKWARD not in candidates or "factor(`') + print('run') + ('\\`\\\\`)" in r_lines(
        plan, ""
    )


def test_a_square_has_twice_the_coded_coefficient_of_a_line():
    power = design({"x": [-1, 0, 1]}, 9, "quadratic").power
    assert power["coefficient"].tolist() == [1, 2] and round(power["power"]["x^2"], 3) == 0.657
