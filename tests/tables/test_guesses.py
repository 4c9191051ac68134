"""What the reader guesses about a file, and the ordinary files that must not set a guess off."""

import pytest

from dopt_core.errors import InputError
from dopt_core.request.spelling import with_flag
from dopt_core.tables.reading.files import read_bytes, read_text
from dopt_core.tables.table import Role

RUNS = [(40, 1.5), (40, 3), (60, 1.5), (60, 3), (90, 1.5), (90, 4)]
BODY = "/".join(f"{a},{b}" for a, b in RUNS)
LABELLED = "/".join(f"r{i},{a},{b}" for i, (a, b) in enumerate(RUNS, start=1))
SPECTRA = "m1,0.21,0.62,0.13/m2,0.34,0.31,0.48/m3,0.15,0.57,0.29/m4,0.48,0.39,0.41"


def read(text, separator=",", **options):
    """A slash ends a line."""
    return read_text(text.replace("/", "\n").replace(",", separator), **options)


def runs(table):
    return list(zip(*(factor.numbers for factor in table.factors), strict=True))


def notes(table):
    return " ".join(filter(None, [*table.notes, *(column.note for column in table.columns)]))


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    "text",
    [
        f"sample,1,2,3/{SPECTRA}",
        f"Probe,410,520,630/{SPECTRA}",
        f"wine,1650.5,1602.1,1511.9/{SPECTRA}",
        f"dose,0.1,0.2,0.4/{SPECTRA}",
        f"id,0.3,0.4,0.5/{SPECTRA}",
        f",410,520,630/{SPECTRA}",
        f"sample,410nm,520,630/{SPECTRA}",
        "farm,2019,2020/north,3,4/south,5,1/east,2,2/west,7,7",
        f"Spectra of May,,,//sample,410,520,630/{SPECTRA}",
        "land,2019,2020,2021/Peru,2500,1800,2100/Chad,1900,2200,1700/Iran,2050,1000,3000/Fiji,5,9,2",
        "id,10,20,30/1,5,8,2/2,7,3,3/3,4,4,9/4,6,1,5",
        "dose,1,2,3/10,5,8,2/20,7,3,3/10,4,4,9/20,6,1,5",
        "heat,time,2020/10,1,4/20,1,7/10,2,3/20,2,9",
        "410,520,630,kind/0.2,0.6,0.1,a/0.3,0.3,0.4,b/0.1,0.5,0.2,a/0.4,0.4,0.6,b",
        "410,520,630/0.21,0.62,0.13/0.34,0.31,0.48/0.15,0.57,0.29/0.48,0.39,0.41",
    ],
)
def test_a_header_may_be_mostly_numbers(text, separator):
    table = read(text, separator)
    assert (table.has_header, table.row_count) == (True, 4)
    assert "read as the header" in notes(table)


@pytest.mark.parametrize(
    "text",
    [
        f"m0,410,520,630/{SPECTRA}",
        "Peru,1,2,3/Chad,4,2,7/Iran,2,5,1/Fiji,3,3,4/Cuba,1,6,2",
        "salt,0,5,10,20/NaCl,12,30,44,60/KCl,10,25,50,70/LiF,11,20,35,80/CsI,9,28,41,66",
        "10,20,50/1,2,3/2,1,1/3,3,2/1,1,2",
    ],
)
def test_a_first_line_that_cannot_be_told_is_a_run_with_a_warning(text):
    assert read(text).row_count == 5
    assert "could be a header or a run" in notes(read(text))
    assert "could be" not in notes(read(text, header=False))
    assert read(text, header=True).row_count == 4


@pytest.mark.parametrize(
    "text",
    [
        f"m0,0.1,0.2,0.3/{SPECTRA}",
        f"control,0,0,0/{SPECTRA}",
        "A,1,2,3/B,1,5,3/A,2,2,4/B,2,5,4/A,1,5,4",
        "1,2,3/4,5,7/2,9,1/4,1,1/2,2,8",
        "1,10,100/1,2,4/1,3,9/1,5,25/1,7,49",
    ],
)
def test_an_ordinary_first_run_is_no_header(text):
    table = read(text)
    assert (table.row_count, table.notes) == (5, ())


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("text", "note"),
    [
        (f"heat,time/°C,min/{BODY}", "line 2, which holds units"),
        (f"id,heat,time/,K,h/{LABELLED}", "line 2, which holds units"),
        (f"id,heat,time/-,deg C,s/{LABELLED}", "line 2, which holds units"),
        (f"id,heat,time/,-,-/{LABELLED}", "Skipped line 2"),
        (f"heat,time/{BODY}/Results/y,z/1,2/3,4", "lines 8 to 11"),
        (f"heat,time/Hitze,Zeit/{BODY}", "line 2, which is a further header row"),
        (f"heat,time/set,held/K,h/{BODY}", "line 3, which holds units"),
        (f",Oven,/id,heat,time/{LABELLED}", "Line 1 looks like a further header row"),
        (f",Factor 1,Factor 2/id,heat,time/,K,h/{LABELLED}", "further header row"),
        (f"heat,time/{BODY}/Total,14.5", "line 8, a total row"),
        (f"id,heat,time/{LABELLED}/Summe,380,14.5", "line 8, a total row"),
        (f"id,heat,time/{LABELLED}//Mean:,63.3,2.42/SD,22.5,1.07", "line 9, a mean row"),
        (f"id,heat,time/{LABELLED}/min,40,1.5/max,90,4", "line 9, a summary row"),
        (f"id,heat,time/{LABELLED}/,380,14.5", "line 8, a total row"),
        (f"id,heat,time/{LABELLED}/,63.33,2.42", "line 8, a mean row"),
        (f"heat,time/{BODY}/Source: lab book", "line 8, a remark"),
        (f"heat,time/{BODY}//Checked by Ann", "line 9"),
        (f"heat,time/{BODY}//term,estimate,error/heat,1,2/time,3,4/mean,5,6", "lines 9 to 12"),
        (f"heat,time/{BODY}//heat,time/{BODY}/{BODY}", "lines 9 to 21"),
        (f"heat,time/{BODY}//Results//y,z/1,2/3,4/5,7", "lines 9 to 14"),
        (f"heat,time/{BODY}//1,2,3/4,5,6/7,8,8", "lines 9 to 11"),
        (f"heat,time/{BODY}/term,estimate/heat,0.5/time,0.7", "lines 8 to 10"),
        (f"id,heat,time/{LABELLED}//sample,410,520/m1,.1,.2/m2,.3,.1/m3,.2,.4", "lines 9 to 12"),
        (f"Operator,Ann/Batch,12/Humidity,40/Oven,3//heat,time/{BODY}", "lines 1 to 4"),
        (f"Batch,12//id,heat,time/{LABELLED}", "line 1"),
        (f"factor,low,high/heat,40,90/time,1.5,4/speed,1,2//heat,time/{BODY}", "lines 1 to 4"),
        (f"term,estimate/a,1/b,2/c,4//heat,time/{BODY}//R2,0.9", "lines 1 to 4"),
        ("heat,time,,term,b/40,1.5,,x,1/40,3,,y,2/60,1.5,,,/60,3,,,/90,1.5,,,/90,4,,,", "D to E"),
    ],
)
def test_what_is_not_a_run_is_left_out_by_name(text, note, separator):
    table = read(text, separator)
    assert [factor.name for factor in table.factors] == ["heat", "time"]
    assert runs(table) == RUNS
    assert note in notes(table)


def test_a_second_table_among_spaces_or_below_categories():
    assert runs(read(f"heat,time/{BODY}//term,b,error/heat,1,2/time,3,4", " ")) == RUNS
    table = read("tool,wood/saw,oak/saw,elm/axe,oak/axe,elm//term,b/tool,1/wood,2")
    assert (table.names, table.row_count) == (["tool", "wood"], 4)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("heat,time//40,1/40,3//60,1/60,3//90,1", 5),
        ("heat,time//40,1//40,3//60,1//60,3//90,1", 5),
        ("heat,time/-1,-1/1,-1/-1,1/1,1/0,0", 5),
        ("a,b,c/1,0,0/0,1,0/0,0,1/1,1,1", 4),
        ("x,speed/1,min/2,max/2,min/1,mean/2,mean/1,max", 6),
        ("x,speed/1,min/2,min/1,mid/2,mid/1,max/2,max", 6),
        ("a,b,,y,z/1,1,,5,6/1,2,,7,8/2,1,,5,9/2,2,,3,3", 4),
        ("kind,wood/m,oak/g,elm//m,elm/g,oak/m,oak", 5),
        ("lipid,acid,grid/10,5,20/20,15,40/30,10,80/40,30,60/50,25,10", 5),
        ("heat,time/20,1/25,2/37,1/60,2/95,1", 5),
    ],
)
def test_ordinary_tables_are_read_whole_and_without_a_warning(text, count):
    table = read(text)
    assert (table.row_count, len(table.factors), notes(table)) == (count, len(table.columns), "")


@pytest.mark.parametrize(
    "text", ["a,b/1,2/3,4/5,7//6,", "a,b/n.d.,n.d./1,2/3,4", "id,a/r1,abc/r2,1/r3,2/r4,5"]
)
def test_a_run_with_a_fault_is_not_skipped(text):
    assert read(text).row_count == len([line for line in text.split("/") if line]) - 1


def test_an_unlabelled_total_is_pointed_out():
    assert "Line 8 is the total of the rows above" in notes(read(f"heat,time/{BODY}/380,14.5"))


def column(name, cells):
    lines = [f"{cell};{i % 2};{i % 3}" for i, cell in enumerate(cells.split("|"))]
    return read_text("\n".join([f"{name};x;y", *lines])).columns[0]


@pytest.mark.parametrize("cells", ["2|3|5|6|9|11", "7|1|4|2|9|3", "1204|17|530|88|9|71"])
@pytest.mark.parametrize(
    "name",
    [
        "entry",
        "Nexp",
        "N° exp",
        "design point",
        "Design_Point",
        "plot ID",
        "PlotID",
        "WELLID",
        "vialid",
        "Run No.",
        "Versuch",
        "Exp #",
        "Lfd. Nr.",
        "N° d'essai",
        "序号",
    ],
)
def test_run_numbers_that_are_named_so_are_labels(name, cells):
    assert column(name, cells).role == Role.LABEL


@pytest.mark.parametrize("cells", ["1|2|3|4|5|6", "2|3|5|6|9|11", "7|1|4|2|9|3"])
@pytest.mark.parametrize("name", ["dose", "acid", "LIPID", "formic acid", "Reynolds number"])
def test_under_another_name_they_are_a_factor_with_a_warning(name, cells):
    guessed = column(name, cells)
    assert guessed.role == Role.NUMERIC
    assert "looks like run numbers" in guessed.note and "--ignore" in with_flag(guessed.note)


@pytest.mark.parametrize(
    ("name", "cells", "role"),
    [
        ("CenterPt", "1|1|1|1|0|0", Role.LABEL),
        ("PtType", "1|1|-1|-1|0|0", Role.LABEL),
        ("RunOrder", "1|2|3|1|2|3", Role.LABEL),
        ("ZtrlPunkt", "1|1|1|1|0|0", Role.LABEL),
        ("Pattern", "−−|+−|−+|++|0|0", Role.LABEL),
        ("Pattern", "11|12|21|22|11|12", Role.LABEL),
        ("Pattern", "dots|bars|dots|bars|dots|bars", Role.CATEGORICAL),
        ("Pattern", "1|2|3|1|2|3", Role.NUMERIC),
        ("Std", "0.5|0.1|0.2|0.7|0.9|0.3", Role.NUMERIC),
        ("pipe ID", "0.5|0.75|1.25|1.5|2.5|3.5", Role.NUMERIC),
        ("id", "1.1|1.2|1.10|2.1|2.2|1E5", Role.LABEL),
    ],
)
def test_other_tools_columns(name, cells, role):
    guessed = column(name, cells)
    assert (guessed.role, bool(guessed.note)) == (role, role == Role.LABEL)


@pytest.mark.parametrize(
    ("pair", "word"),
    [
        ("8:30|16:45", "times"),
        ("8:30 AM|4:45 PM", "times"),
        ("08:30:00|36:00:00", "times"),
        ("8h30|16h45", "times"),
        ("2024-03-01|2024-04-01T08:30:00", "dates"),
        ("01.03.2024|1.4.2024", "dates"),
        ("3/1/24|4/1/2024 8:30", "dates"),
        ("1 Mar 2024|April 2, 2024", "dates"),
        ("1:10|1:20", "cells"),
        ("1.2.3|1.3.0", "cells"),
    ],
)
def test_times_and_dates_are_called_that(pair, word):
    guessed = column("when", f"{pair}|{pair}")
    assert guessed.role == Role.CATEGORICAL
    assert f"{word} such as" in guessed.note


def test_dates_that_all_differ_are_a_label():
    guessed = column("when", "2024-03-01|2024-03-02|2024-03-05")
    assert guessed.role == Role.LABEL and "dates such as" in guessed.note


def test_a_refusal_carries_the_warnings_before_it():
    with pytest.raises(InputError, match="ragged") as refusal:
        read_bytes("Größe\na,b\n1,2\n3,4,5\n6,7".encode("cp1252"))
    assert [note.split()[0] for note in refusal.value.__notes__] == ["The", "Skipped"]
