import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core.errors import InputError
from dopt_core.models.model import build_model
from dopt_core.tables import limits
from dopt_core.tables.reading.files import read_bytes, read_path, read_text
from dopt_core.tables.table import Role

X = [[1.5, -2], [0, 4], [7, 0.25]]


def factors(table):
    return np.column_stack([factor.numbers for factor in table.factors]).tolist()


def notes(table):
    return " ".join([*table.notes, *(column.note for column in table.columns)])


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2\n0,4\n7,.25",
        "a,b\r\n1.5,-2\r\n\r\n0,4\r\n7,2.5e-1\r\n,\r\n",
        "a;b\r1,5;−2\r0;4\r7;0,25",
        "a b\n1,5 -2\n0 4\n7 0,25",
        "1,5 -2,0\n0,0 4,0\n7,0 0,25",
        "  1.5   -2\n\t0 4\n 7 2.5D-01 ",
        "a,\tb\n1.5,\t-2\n0,\t4\n7,\t0.25",
        "a,b,,\n1.5,-2,,\n0,4\n7,0.25,",
        ",,\n,a,b\n,1.5,-2\n,0,4\n,7,0.25",
        "sep=;\na;b\n1.5;-2\n0;4\n7;0.25",
        "My runs\na,b\n1.5,-2\n0,4\n7,0.25",
        "My runs,\n,\na,b\n1.5,-2\n0,4\n7,0.25",
        "Runs, final\n\na,b\n1.5,-2\n0,4\n7,0.25",
        "Trial 3 of May\na b\n1.5 -2\n0 4\n7 0.25",
        "Runs, May 2020\na;b\n1,5;-2\n0;4\n7;0,25",
        "Trial 3 of May\n1.5 -2\n0 4\n7 0.25",
        "a,b\n[K],(mol/l)\n1.5,-2\n0,4\n7,0.25",
        "# made by hand\n# a b\n1.5 -2\n% a remark\n0 4\n7 0.25",
        ",a,b\n0,1.5,-2\n1,0,4\n2,7,0.25",
        ",0,1\n0,1.5,-2\n1,0,4\n2,7,0.25",
        "0,1\n1.5,-2.0\n0.0,4.0\n7.0,0.25",
        '"a" "b"\n"1" 1.5 -2\n"2" 0 4\n"3" 7 0.25',
        "a,b\nfirst,1.5,-2\nsecond,0,4\nthird,7,0.25",
        "a,b,Run no.\n1.5,-2,4\n0,4,9\n7,0.25,2",
        "#,a,b\n1,1.5,-2\n2,0,4\n3,7,0.25",
        "code,a,b\n1_1,1.5,-2\n1_2,0,4\n2_1,7,0.25",
        "a,b,remark\n1.5,-2,\n0,4,check this\n7,0.25,",
        'a,b,remark\n1.5,-2,\n0,4,"two\nlines"\n7,0.25,',
        "[NaCl],[KCl]\n1.5,-2\n0,4\n7,0.25",
        "| a | b |\n|---|--:|\n| 1.5 | -2 |\n| 0 | 4 |\n| 7 | 0.25 |",
        "```csv\na,b\n１.５,-2\n0,4\n7,0.25\n```",
        "3 2 2 1e-06\n1.5 -2\n0 4\n7 0.25",
        "1.5 -2;\n0 4;\n7 0.25;",
        "[1.5 -2; 0 4; 7 0.25]",
        ">> X = [1.5 -2; 0 4; 7 0.25]",
        ">> X\n\nX =\n\n   1.5000  -2.0000\n   0   4.0000\n   7.0000   0.2500",
        ">>> X\narray([[1.5, -2],\n [0, 4],\n [7, 0.25]])",
        "Out[3]:\narray([[1.5, -2],\n [0, 4],\n [7, 0.25]])",
        "import numpy as np\n\nX = np.array([[1.5, -2],\n [0, 4],\n [7, 0.25]])",
        "X = [1.5, -2 % first\n 0, ...\n 4\n 7, 0.25];",
        "[1.5 0 7; -2 4 0.25]'",
        "X = np.array([[1.5, -2], [0, 4],\n  [7, 0.25]], dtype=float)",
        "[[ 1.5  -2.  ]\n [ 0.    4.  ]\n [ 7.    0.25]]",
    ],
)
def test_spellings_of_one_table(text):
    assert factors(read_text(text)) == X


@st.composite
def spelt_tables(draw):
    rows, columns = draw(st.integers(3, 7)), draw(st.integers(2, 4))
    row = st.lists(st.integers(-99999, 99999), min_size=columns, max_size=columns)
    matrix = np.array(draw(st.lists(row, min_size=rows, max_size=rows))) / 100
    separator = draw(st.sampled_from([",", ";", "\t", " "]))
    mark = "." if separator == "," else draw(st.sampled_from(".,"))
    encoding = draw(
        st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
    )
    minus = "-" if encoding == "cp1252" else draw(st.sampled_from("-−"))
    style = draw(st.sampled_from([".2f", ".6e"]))
    lines = [[f"{x:{style}}".replace(".", mark).replace("-", minus) for x in r] for r in matrix]
    if draw(st.booleans()):
        lines.insert(0, ["température", "b", "c", "d"][:columns])
        index = draw(st.sampled_from([None, "ID", "R", *([""] if separator != " " else [])]))
        if index is not None:
            lines = [[str(number), *line] for number, line in enumerate(lines)]
            lines[0][:1] = [] if index == "R" else [index]
    wrap = draw(st.sampled_from(["{}", " {} ", '"{}"']))
    tail = separator * draw(st.integers(0, 2))
    text = [separator.join(map(wrap.format, line)) + tail for line in lines]
    if draw(st.booleans()):
        text.insert(draw(st.integers(0, len(text))), "")
    if draw(st.booleans()):
        text[:0] = ["Candidates for the second resin trial of the year", ""]
    return matrix, draw(st.sampled_from(["\n", "\r\n", "\r"])).join(text).encode(encoding)


@settings(max_examples=200)
@given(spelt_tables())
def test_any_mix_of_spellings_reads_the_same(spelt):
    matrix, data = spelt
    assert factors(read_bytes(data)) == matrix.tolist()


@settings(max_examples=400)
@given(st.text('01,,;.-e"\t\n\n []#a%|', max_size=30) | st.binary(max_size=30))
def test_noise_gives_a_finite_matrix_or_a_message(noise):
    try:
        model = build_model(read_text(noise) if isinstance(noise, str) else read_bytes(noise))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert np.isfinite(model.matrix).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (" \n,,\n", "empty"),
        ("[,]", "empty"),
        ("a,b\n", "no rows of data"),
        ("a,b\n1,2\n3,x\n5,6", 'row 2, column 2 ("b") holds the text "x"'),
        ("1,2\n3,x", 'row 2, column 2 holds the text "x"'),
        ("1,x\n3,4\n5,6", 'row 1, column 2 holds the text "x"'),
        ("x,2\n3,4\n5,6", 'row 1, column 1 holds the text "x"'),
        ("1,2\nx,y\n5,6", 'row 2, column 1 holds the text "x"'),
        ("a,b\n1,2\n2024-03-05,4\n5,6", 'holds the date "2024-03-05"'),
        ("a,b\n1,2\n#WERT!,4\n5,6", 'the spreadsheet error "#WERT!"'),
        ("1,2\n3,NaN\n5,6", 'row 2, column 2 holds "NaN", a missing value (NaN)'),
        ("nan,nan\n3,4\n5,6", "row 1, column 1"),
        ("1,2\n-inf,4\n5,6", 'row 2, column 1 holds "-inf", which is infinite'),
        ("1,2\n1e999,4\n5,6", "which is infinite"),
        ("1,2\n3,\n5,6", "row 2, column 2 is empty"),
        ("1\t2\t3\n\t4\t5\n6\t7\t9", "row 2, column 1 is empty"),
        ("1,2\n10²,4\n5,6", "not a number"),
        ("1,2,3\n4,5\n6,7,8", "ragged: row 2 (line 2 of the file) has 2 cells"),
        ("1 2\n3 4 5\n6 7 8", "ragged: row 1 "),
        ("a,b\n1,2\n\n3,4,5\n6,7", "ragged: row 2 (line 4 of the file) has 3 cells"),
        ("a,b,c\n1,2\n3,4\n6,7", "the header has 3"),
        ("[1 2; 3; 4 5]", "ragged: row 2"),
        ("a;b\n1,5;2\n2.5;1\n3,5;7", "decimal mark differs"),
        ("a\tb\n1,250\t2\n500\t1", "thousands or decimals"),
        ("x\n0,5\n1,5", "decimal comma or two numbers"),
        ('a,b\n1,"2\n3,4\n5,6', "Line 2 opens a quotation mark"),
        ("a,b\n1,u\n2,v\n4,u", "Choose a model"),
        ("1,2,3\n4,5,7", "no run count fits"),
        ("[[1, 2], [3, 4]", "closing bracket"),
        ("array([[1, 2], ..., [3, 4]])", "shortened"),
        ("[[1, 2], [3, print(4)]]", "not a number"),
        ('{"a": 1}', "JSON"),
    ],
)
def test_bad_input_names_its_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build_model(read_text(text))


@pytest.mark.parametrize(
    ("text", "first", "note"),
    [
        ('a,b\n"1,250",0.5\n500,1', 1250, '"1,250" was read as 1250'),
        ("a;b\n1.250;0,5\n500;1", 1250, '"1.250" was read as 1250'),
        ("a;b\n1,250;2\n500;1", 1.25, '"1,250" was read as 1.25'),
        ("a;b\n1.250;2\n500;1", 1.25, '"1.250" was read as 1.25'),
        ("a;b\n1\u00a0250,5;2\n500;1", 1250.5, ""),
        ("x\n-0,5\n0\n0,5", -0.5, ""),
        ("0,1,2\n1,1,1\n2,0,0", 0, "read as a run"),
        ("2 4 2 1e-06\n5 0 0 1\n1 2 3 4", 5, "size of the table"),
        ("1,x,x2\n1,2,4\n1,3,9\n1,5,25", 1, ""),
    ],
)
def test_doubtful_readings_are_stated(text, first, note):
    table = read_text(text)
    assert table.columns[0].numbers[0] == first
    assert note in notes(table)


@pytest.mark.parametrize("low", ["-", "(low)"])
@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("header", [[], [("A", "B")]])
def test_the_first_run_of_a_table_of_signs_is_no_row_of_units(low, separator, header):
    runs = [(low, low), ("+", low), (low, "+"), ("+", "+")]
    table = read_text("\n".join(map(separator.join, [*header, *runs])))
    assert list(zip(*(column.levels() for column in table.factors), strict=True)) == runs


def test_the_user_can_settle_the_header():
    assert read_text("10,20\n1,2\n3,4", header=True).names == ["10", "20"]
    assert read_text("u,v\nw,x\nw,y", header=False).row_count == 3
    assert read_text("u,v\nu,x\nw,v").row_count == 3


@pytest.mark.parametrize(
    ("header", "role", "note"),
    [
        ("Run,y", Role.LABEL, "numbers the runs"),
        ("Versuch,y", Role.LABEL, "numbers the runs"),
        ("x,y", Role.NUMERIC, "looks like run numbers"),
        ("", Role.NUMERIC, "looks like run numbers"),
    ],
)
def test_a_first_column_that_counts_is_never_passed_in_silence(header, role, note):
    table = read_text(header + "".join(f"\n{i},{i * i % 7}" for i in range(1, 7)))
    assert table.columns[0].role == role
    assert note in notes(table)


@pytest.mark.parametrize("text", ["dose\n1\n2\n3\n4\n5", "dose,id\n1,a\n2,b\n3,c\n4,d\n5,e"])
def test_a_lone_factor_that_counts_is_a_factor(text):
    assert factors(read_text(text)) == [[1], [2], [3], [4], [5]]


@pytest.mark.parametrize(
    ("levels", "note"),
    [
        ("A A B B. B A", '"B" and "B."'),
        ("A A B Ｂ B A", '"B" and "Ｂ"'),
        ("A A B b B A", '"B" and "b"'),
        ("A A B B C C Cc", '"Cc"'),
        ("5mg 5mg 9mg 9mg", '"5mg"'),
    ],
)
def test_doubtful_levels_are_pointed_out(levels, note):
    table = read_text("x,kind\n" + "\n".join(f"0.5,{level}" for level in levels.split()))
    assert table.columns[1].role == Role.CATEGORICAL
    assert note in notes(table)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größe", "cp1252"),
        ("Температура", "cp1251"),
        ("反応の温度", "cp932"),
    ],
)
def test_code_pages_are_guessed_with_a_note(name, encoding):
    table = read_bytes(f"{name},b\n1.5,-2\n0,4\n7,0.25".encode(encoding))
    assert (table.names[0], factors(table)) == (name, X)
    assert encoding in notes(table)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"1" * (limits.MAX_FILE_BYTES + 1), "50 MB"),
        (lambda: b"1,2\n" * (limits.MAX_ROWS + 100), "200,000 rows"),
        (lambda: b"1," * 5000 + b"1", "5,001 columns"),
        (lambda: (b"1," * 199 + b"1\n") * 110_000, "20 million entries"),
        (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01", "not a table"),
        (lambda: "é,é\n1,2\n".encode() + b"\xe9,3", "line 3"),
    ],
)
def test_unusable_files_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        read_bytes(make())


def test_benchmark_files_are_read_as_numpy_reads_them(shared):
    for path in (shared / "data/xu").glob("*.design"):
        assert factors(read_path(path)) == np.loadtxt(path, skiprows=1).tolist()
    path = shared / "data/ieee118/gain_matrix_118.csv"
    assert factors(read_path(path)) == np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:].tolist()


@pytest.mark.parametrize("title", ["My matrix", "sep=,", "Trial 2, final"])
@pytest.mark.parametrize(
    "literal", ["[[1, 2, 3],\n [4, 5, 7],\n [0, 1, 1]]", "X = [1 2 3; 4 5 7];"]
)
def test_a_literal_under_a_title_is_not_taken_for_a_table(title, literal):
    with pytest.raises(InputError, match="begins on line 2"):
        read_text(f"{title}\n{literal}\n")
