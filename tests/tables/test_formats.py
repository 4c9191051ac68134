import bz2
import gzip
import io
import lzma
import pickle
import re
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dopt_core.errors import InputError
from dopt_core.models.model import build_model
from dopt_core.notices import Kind, as_notice
from dopt_core.tables import limits
from dopt_core.tables.reading.files import read_bytes, read_text, sheet_names
from dopt_core.tables.table import Role
from tests.tables.samples import OCTAVE, ROWS, TEXTS, TRIPLETS, X, mat73, written

pytestmark = pytest.mark.usefixtures("one_child")
BANNER = "%%MatrixMarket matrix "


def matrix(table):
    return np.column_stack([factor.numbers for factor in table.factors]).tolist()


def remedy(table, option="read_as"):
    notes = [*table.notes, *(column.note for column in table.columns)]
    (found,) = {note.remedy.value for note in notes if note.remedy and note.remedy.option == option}
    return found


@pytest.mark.parametrize(("title", "text"), [(t, text) for t in TEXTS for text in TEXTS[t]])
def test_each_spelling_is_the_same_matrix_pasted_or_uploaded(title, text):
    for table in (read_text(text), read_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))):
        assert (table.format, matrix(table)) == (title, X.tolist())
        assert not [note for note in table.notes if note.changes_problem]
    assert matrix(read_text(text, read_as=["transposed"])) == X.T.tolist()


@given(
    arrays(int, st.tuples(*[st.integers(2, 5)] * 2), elements=st.integers(-2, 2)),
    st.sampled_from(["general", "symmetric", "skew-symmetric"]),
    st.sampled_from(["dense", "real", "integer", "pattern"]),
)
def test_matrix_market_as_scipy_writes_it(entries, symmetry, field):
    square = entries[: min(entries.shape), : min(entries.shape)]
    entries = {"symmetric": square + square.T, "skew-symmetric": square - square.T}.get(
        symmetry, entries
    )
    if field == "pattern":
        entries, symmetry = (entries != 0) * 1, symmetry.removeprefix("skew-")
    given, field = (
        (entries, "real") if field == "dense" else (scipy.sparse.coo_matrix(entries), field)
    )
    data = written(lambda file: scipy.io.mmwrite(file, given, field=field, symmetry=symmetry))
    assert matrix(read_bytes(data)) == entries.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "++-\n+-+\n-0+",
        "1 ++-\n2 +-+\n3 -0+",
        "Design 3\n++-\n+−+\n-0+",
        "+ + -\n+ - +\n- 0 +",
        "a,b,c\n+,+,-\n+,-,+\n-,0,+",
    ],
)
def test_signs_are_entries_of_a_matrix(text):
    assert build_model(read_text(text)).matrix.tolist() == [[1, 1, -1], [1, -1, 1], [-1, 0, 1]]


def test_fractions_that_may_be_levels_or_dates_keep_their_reading():
    sizes = read_text("pipe,t\n1/2,1\n3/4,5\n1/2,7\n3/4,2")
    assert (sizes.columns[0].role, remedy(sizes)) == (Role.CATEGORICAL, "fractions")
    assert build_model(sizes).matrix[:, 0].tolist() == [0.5, 0.75] * 2
    assert read_text("day,t,u\n3/14,1,0\n3/17,5,1\n3/19,7,0").columns[0].role == Role.LABEL
    assert read_text("1/12,1,0\n2/12,5,1\n3/12,7,0").columns[0].role == Role.LABEL
    hilbert = read_text("a,b\n1/2,1/3\n1/3,1/4\n1/4,1/5")
    assert matrix(hilbert) == [[1 / k, 1 / (k + 1)] for k in (2, 3, 4)]


@pytest.mark.parametrize(
    ("text", "released", "other"),
    [
        ("3 2\n1 0\n.5 7\n2 2", [[3, 2], [1, 0], [0.5, 7], [2, 2]], [[1, 0], [0.5, 7], [2, 2]]),
        ("101\n011\n110", [[101], [11], [110]], [[1, 0, 1], [0, 1, 1], [1, 1, 0]]),
        (f"4 3 7\n{TRIPLETS}", np.loadtxt(io.StringIO(f"4 3 7\n{TRIPLETS}")).tolist(), X.tolist()),
        (
            "peak,a,b\nkeV,410.5,520.1\np q,.1,.4\nr s,.3,.2\nt u,.2,.9",
            [[410.5, 520.1], [0.1, 0.4], [0.3, 0.2], [0.2, 0.9]],
            [[0.1, 0.4], [0.3, 0.2], [0.2, 0.9]],
        ),
    ],
)
def test_of_two_fair_readings_the_released_one_is_kept_and_the_other_offered(text, released, other):
    table = read_text(text)
    assert matrix(table) == released
    again = read_text(text, read_as=[remedy(table)])
    assert matrix(again) == other and not [note for note in again.notes if note.remedy]


@pytest.mark.parametrize(
    "text", ["150\n175\n200", "10\n20\n30", "3 1\n1 0\n.5 7\n2 2", "[2 2; 1 0; 0 1]"]
)
def test_plain_numbers_raise_no_doubt(text):
    assert read_text(text).notes == ()


@pytest.mark.parametrize("columns", [7, 600, 2500])
def test_a_wide_table_is_transposed_in_one_step(columns):
    wide = np.random.default_rng(0).standard_normal((3, columns))
    for write in (np.savetxt, np.save):
        data = written(lambda file, write=write: write(file, wide))
        with pytest.raises(InputError, match="principal components") as refused:
            build_model(read_bytes(data))
        table = read_bytes(data, read_as=[as_notice(refused.value).remedy.value])
        assert np.array_equal(build_model(table).matrix, wide.T)


def test_transposing_turns_row_labels_into_names():
    table = read_text("Trial\n\nfactor,r1,r2,r3\nheat,1,2,9\ntime,5,3,4", read_as=["transposed"])
    assert (table.names, matrix(table)) == (["factor", "heat", "time"], [[1, 5], [2, 3], [9, 4]])


def test_a_range_of_columns():
    table = read_text("a,b,c,1-2\n1,2,3,4\n5,6,7,9", header=True)
    assert table.names_of(["2-4", "a", "1-2"]) == ["b", "c", "1-2", "a", "1-2"]


LONG = np.arange(30.0)[:, None]
NESTED = {"v": LONG, "s": {"title": "a title of some length", "inner": {"A": X}}}
SPARSE = scipy.sparse.csr_array(X)
CELL = np.empty((1, 2), object)
CELL[0] = "text", SPARSE


def savemat(variables):
    return written(lambda file: scipy.io.savemat(file, variables, do_compression=True))


STORED = {
    "struct": (savemat(NESTED), "s.inner.A"),
    "cell": (savemat({"v": LONG, "c": CELL}), "c{2}"),
    "beside a struct": (savemat({"v": {"big": np.ones((9, 9))}, "A": X}), "A"),
    "7.3": (mat73({"v": LONG, "A": X, "t": "words"}), "A"),
    "7.3 struct": (mat73(NESTED), "s.inner.A"),
    "7.3 cell": (mat73({"v": LONG, "c": ["text", SPARSE]}), "c{2}"),
    "npz": (
        written(lambda f: np.savez_compressed(f, v=LONG, A=X, t=np.array([["a"] * 9] * 9))),
        "A",
    ),
    "Octave": (
        f"{OCTAVE}matrix\n# rows: 4\n# columns: 3\n{ROWS}# name: v\n# type: scalar\n5\n".encode(),
        "A",
    ),
    "printed": (f"v = 5\nA =\n{ROWS}".encode(), "A"),
}


@pytest.mark.parametrize("kind", STORED)
def test_the_likeliest_variable_is_read_and_the_next_offered(kind):
    data, name = STORED[kind]
    table = read_bytes(data)
    assert matrix(table) == X.tolist() and f'"{name}" was read' in table.notes[0]
    assert sorted(sheet_names(data)) == sorted([name, other := remedy(table, "sheet")])
    assert matrix(chosen := read_bytes(data, sheet=other)) != X.tolist() and chosen.notes == ()


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_sparse_npz(layout):
    data = written(lambda file: scipy.sparse.save_npz(file, SPARSE.asformat(layout)))
    assert matrix(read_bytes(data)) == X.tolist()


def test_parquet_keeps_names_kinds_and_the_index():
    frame = pd.DataFrame(
        {
            "heat": np.float32([0.1, 0.2, 0.7]),
            "n": [3, 9, 4],
            "lot": pd.Categorical([7, 8, 7]).astype(str),
        },
        index=["p", "q", "r"],
    )
    table = read_bytes(frame.to_parquet())
    assert (table.reading, table.names[1:]) == ("Parquet, 3 × 4", list(frame))
    assert table.columns[0].role == Role.LABEL and table.columns[3].levels() == ["7", "8", "7"]
    assert [row[:2] for row in matrix(table)] == [[0.1, 3], [0.2, 9], [0.7, 4]]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["7.3 cell", "npz", "Parquet"])
def test_the_libraries_work_under_the_real_childs_caps(kind, monkeypatch):
    monkeypatch.undo()
    data = STORED[kind][0] if kind in STORED else pd.DataFrame(X).add_prefix("c").to_parquet()
    assert matrix(read_bytes(data)) == X.tolist()


def zipped(name, content):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, content)

    return written(write)


def declared(file, shape, **options):
    file.create_dataset("A", shape, "f8", **options).attrs["MATLAB_class"] = np.bytes_("double")


def npy_header(shape):
    fields = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return written(lambda file: np.lib.format.write_array_header_1_0(file, fields))


REFUSED = [
    (gzip.compress(b"1,2"), "gzip.*Unpack"),
    (bz2.compress(b"1,2"), "bzip2"),
    (lzma.compress(b"1,2"), "xz"),
    (zipped("a.csv", "1,2"), "ZIP.*Unpack"),
    (pickle.dumps(X), "pickle"),
    (written(pd.DataFrame(X).add_prefix("c").to_feather), "Feather.*Parquet"),
    (written(lambda file: h5py.File(file, "w").close()), "HDF5"),
    (
        "Title\n  3  1  1  1\nRUA  2  2  2  0\n(3I3) (2I3) (2E9.2)\n 1 2 3\n 1 2\n 1.0 2.0",
        "Harwell",
    ),
    (r"\begin{pmatrix} 1\frac12 & 2 \\ 3 & 4 \end{pmatrix}", 'holds "1 1/2"'),
    (r"\begin{pmatrix} 1{,}500 & 2 \\ 3 & 4 \end{pmatrix}", 'holds "1,500"'),
    ("2 2\n1\n5\n3\n4", "by row or by column"),
    ('2 x 2 sparse Matrix of class "dgCMatrix", with 1 entries\n  i j x\n1 1 1 4', "writeMM"),
    ("digraph {\n1 -> 2\n}", "DOT"),
    ("*Vertices 2\n*Edges\n1 2", "Pajek"),
    ("p edge 3 2\ne 1 2\ne 2 3", "DIMACS.*holds a graph"),
    ("1 1:0.5 2:3\n-1 1:2 3:1\n1 2:1", "LIBSVM"),
    ("A <- matrix(c(1, 2,\n3, 4), 2)", "R code"),
    ("a=1 b=2\na=3 b=5\na=4 b=0", "numbers with other marks"),
    ("1 2\n3 5\n4 4\n\nthen\n1 2 3\n4 5 7\n0 0 1\n", "2 blocks of numbers"),
    ("1+2i,3\n4,5-1i\n0+2i,1", "complex numbers"),
    ("A =\n 1.0 + 2.0i  3.0 - 1.0i\n 0.0 + 1.0i 2.0 + 0.0i", "complex numbers"),
    (" (1,2) (3,4)\n (0,1) (5,0)", "complex numbers"),
    ("array([[1.+2.j, 3.+0.j], [0.-1.j, 1.+1.j]])", "complex numbers"),
    (f"{BANNER}array complex general\n1 1\n1 2", "complex numbers"),
    (f"{OCTAVE}complex matrix\n# rows: 1\n# columns: 1\n (1,2)", "complex numbers"),
    (f"{BANNER}coordinate real general\n4 3 9\n{TRIPLETS}", "declares 9 entries, but has 7"),
    (f"{BANNER}coordinate real general\n2 3 7\n{TRIPLETS}", "cannot be read"),
    (f"{BANNER}coordinate real general\n2 2 1\n1 1 1,5", "Line 3"),
    (f"{BANNER}array real symmetric\n3 2\n1\n2\n3", "symmetric, but 3 × 2"),
    (f"{OCTAVE}matrix\n# rows: 5\n# columns: 3\n{ROWS}", "cut short"),
    (f"A = 9×3\n{ROWS}", "said to be 9 × 3"),
    (f"A = 9×3\n{ROWS} ⋮", "shortened"),
    (f"Columns 1 through 3\n{ROWS}Columns 7 through 9\n{ROWS}", "column 7"),
    (f"Columns 4 through 6\n{ROWS}", "column 4"),
    ('     [,1]\n[1,]    1\n [ reached getOption("max.print") -- omitted 9 rows ]', "write.csv"),
    ("     [,1]\n[1,]    1\n     [,1]\n[1,]    2", "one matrix"),
    ("     [,1] [,2]\n[1,]    1 2\n[2,] 1 2 3", "ragged"),
    ("   a  ...  z\n0  1  ...  2\n1  3  ...  4\n\n[2 rows x 26 columns]", "shortened"),
    (r"\begin{pmatrix} 1 & \cdots & 2 \end{pmatrix}", "shortened"),
    (r"\begin{pmatrix} 1 & a \\ 2 & b \end{pmatrix}", 'column 2 of the matrix holds "a"'),
    (r"\frac{1}{\sqrt2}\begin{pmatrix} 1 & 1 \\ 1 & -1 \end{pmatrix}", "stands beside"),
    (r"\begin{pmatrix} 1 & 1 \\ 1 & -1 \end{pmatrix}^{-1}", "stands beside"),
    ("++-+\n+-x+\n--++", 'Row 2, column 3 of the matrix holds "x"'),
    (f"{BANNER}coordinate real general\n900000000 5 0", "200,000 rows"),
    (f"{OCTAVE}sparse matrix\n# nnz: 0\n# rows: 100000\n# columns: 1000\n", "20 million"),
    ("A =\n (900000,2) 1", "200,000 rows"),
    (zipped("A.npy", npy_header((10**5, 10**3))), "20 million"),
    (
        written(lambda f: scipy.sparse.save_npz(f, scipy.sparse.coo_array((10**7, 9)))),
        "200,000 rows",
    ),
    (savemat({"s": {"A": scipy.sparse.csc_array((10**7, 9))}}), "200,000 rows"),
    (mat73({}, lambda file: declared(file, (10**3, 10**5))), "20 million"),
    (
        mat73({}, lambda file: declared(file, (2, 2), external=[("other.bin", 0, 32)])),
        "other files",
    ),
    (mat73({}, lambda file: file.update(A=h5py.ExternalLink("other.mat", "A"))), "no numeric"),
    (pd.DataFrame({"a": np.zeros(limits.MAX_ROWS + 1)}).to_parquet(), "200,000 rows"),
    (pd.DataFrame({"a": pd.Categorical(["x" * 10**5] * 3000)}).to_parquet(), "Unpacked"),
    (pd.DataFrame({"a": [[1], [2]]}).to_parquet(), "lists or records"),
]


@pytest.mark.parametrize(("content", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_what_cannot_be_read_properly_is_refused_by_its_cause(content, words):
    with pytest.raises(InputError, match=words):
        build_model(read_bytes(content if isinstance(content, bytes) else content.encode()))


@pytest.mark.parametrize(
    "text",
    [
        "PAR1,PAR2\n1,2\n3,5",
        "graph,edge\n1,2\n3,5",
        "n = 2\n1 2\n3 5",
        "# name: mine\n# type: screening\na,b\n1,2\n3,5",
        "T =\n\n  2×2 table\n\n    a    b\n    _    _\n\n    1    2\n    3    5",
        "Column 1\tColumn 2\n1\t2\n3\t5",
        "a,b,who\n1,2,R&D\\\\\n3,5,QA",
        "   a  b\n0  1  2\n1  3  5\n\n[2 rows x 2 columns]",
    ],
)
def test_a_table_that_only_resembles_a_format_keeps_its_reading(text):
    assert matrix(read_text(text)) == [[1, 2], [3, 5]]


def test_entries_that_matrix_market_lists_twice_are_pointed_out():
    table = read_text(f"{BANNER}coordinate real symmetric\n2 2 2\n1 2 3\n2 1 3")
    assert (matrix(table), table.notes[0].kind) == ([[0, 6], [6, 0]], Kind.DOUBT)


def test_an_unknown_reading_lists_the_known_ones():
    with pytest.raises(InputError, match=re.escape("matrix-market, octave")):
        read_text("1 2", read_as=["excel"])
