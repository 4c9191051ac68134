"""The one table of formats, for tables and graphs alike.

The first entry that recognises a source has it: it is read, or refused by name. Only what no entry
recognises goes to the general reader. The readers of graphs are in `graphs/formats/files.py`.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from dopt_core.errors import InputError
from dopt_core.tables.reading import graph_signs
from dopt_core.tables.reading.binary import child
from dopt_core.tables.reading.cells import Cells
from dopt_core.tables.reading.general import read_general
from dopt_core.tables.reading.matrices import (
    labelled,
    latex,
    literals,
    matrix_market,
    octave,
    printed,
    signs,
)
from dopt_core.tables.reading.source import Source
from dopt_core.tables.reading.variables import Variables
from dopt_core.wording import quoted

Subject = Literal["table", "graph"]
Test = Callable[[Source], object]
READINGS: dict[Subject, tuple[str, ...]] = {
    "table": ("transposed", "size-line", "digits", "two-headers", "fractions"),
    "graph": ("edges", "counts", "row-numbers", "tag-between", "tag-before", "neighbours"),
}
"""Each is the other of two fair readings."""


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    recognises: Test
    read: Callable[[Source], Variables | Cells] | str | None = None
    """As a table: a reader of text, or the kind of file that the child process reads."""
    advice: str = ""
    """For where it cannot be read."""
    only_as: Subject | None = None
    """Given as the other subject, the same content would mean something else."""

    def refusal(self, subject: Subject) -> InputError:
        advice = self.advice or "Save the edges as CSV or text."
        return InputError(f"The format is {self.title}, which is not read as a {subject}. {advice}")


def _begins(pattern: bytes) -> Test:
    return lambda source: re.match(pattern, source.data, re.DOTALL)


def _says(pattern: str | re.Pattern[str]) -> Test:
    return lambda source: re.search(pattern, source.head)


def _is_npz(source: Source) -> bool:
    length = int.from_bytes(source.data[26:28], "little")
    return source.data.startswith(b"PK\x03\x04") and source.data[30:][:length].endswith(b".npy")


def _is_mat(source: Source) -> bool:
    """The oldest has no signature, and Octave saves plain text under the same ending."""
    is_named = source.data.startswith(b"MATLAB ") or source.ends_in(".mat")
    return (
        is_named
        and b"\0" in source.data[:128]
        and not source.data.startswith((b"\xff\xfe", b"\xfe\xff"))
    )


def _refused(title: str, recognises: Test, advice: str) -> Format:
    return Format("", title, recognises, advice=advice)


_UNPACK = "Unpack it first. If it is R's .rds or .RData, save the table with write.csv."
_AS_CSV = "Export the table as CSV."
_GRAPH = "It holds a graph: import it on the page “Why it is hard”."
_AS_GRAPHML = "Convert it to GraphML or an edge list, as with networkx.write_graphml."
_MARKUP = r"""(?i)\A\s*<(?:\?xml|!|html\b|table\b|[\w:]+(?:\s+[\w:]+\s*=\s*["']|>\s*<))"""

FORMATS = (
    Format("npz", "NumPy .npz", _is_npz, child.NPZ),
    Format("workbook", "Workbook", _begins(rb"PK\x03\x04|\xd0\xcf\x11\xe0"), child.WORKBOOK),
    Format("npy", "NumPy .npy", _begins(rb"\x93NUMPY"), child.NPY),
    Format("parquet", "Parquet", _begins(rb"PAR1[\x00-\x08\x15]"), child.PARQUET),
    _refused("gzip", _begins(rb"\x1f\x8b"), _UNPACK),
    _refused("bzip2", _begins(rb"BZh\d1AY&SY"), _UNPACK),
    _refused("xz", _begins(rb"\xfd7zXZ"), _UNPACK),
    _refused("Zstandard", _begins(rb"\x28\xb5\x2f\xfd"), "Unpack it first."),
    _refused(
        "7z, RAR or tar", _begins(rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]"), "Unpack it first."
    ),
    _refused(
        "HDF5", _begins(rb"\x89HDF"), "Save the dataset as .npy or CSV. In Octave, use save -v7."
    ),
    _refused("Octave binary", _begins(rb"Octave-1-[LB]"), "Save it with save -v7 or save -text."),
    _refused("Feather", _begins(rb"ARROW1\0|FEA1.{0,64}\0"), "Save it as Parquet or CSV."),
    _refused(
        "a Python pickle",
        _begins(rb"\x80[\x02-\x05]"),
        "It is never loaded. Save the data as .npy or CSV.",
    ),
    _refused("NetCDF", _begins(rb"CDF[\x01\x02\x05]"), "Save the variable as .npy or CSV."),
    _refused("R data", _begins(rb"RD[XA][23]\n|X\n\0\0\0"), "Save the table with write.csv."),
    _refused(
        "SPSS, Stata or SQLite", _begins(rb"\$FL[23]@|<stata_dta>|SQLite format 3\0"), _AS_CSV
    ),
    _refused("PDF", _begins(rb"%PDF"), "Copy the table out of it, and paste that."),
    Format("mat", "MATLAB .mat", _is_mat, child.MAT),
    Format("edge-list", "Edge list", _says(r"\A# dopt edge list "), advice=_GRAPH, only_as="graph"),
    Format("graphml", "GraphML", _says(r"(?s)\A\s*(?=<).{0,2000}?<graphml\b"), advice=_GRAPH),
    _refused("GEXF", _says(r"(?s)\A\s*(?=<).{0,2000}?<gexf\b"), _AS_GRAPHML),
    _refused("HTML or XML", _says(_MARKUP), "Save a table as CSV or xlsx, and a graph as GraphML."),
    Format(
        "matrix-market",
        "Matrix Market",
        lambda s: matrix_market.BANNER.match(s.head),
        matrix_market.read,
    ),
    Format("octave", "Octave text", _says(octave.SIGN), octave.read),
    Format("dimacs", "DIMACS", graph_signs.is_dimacs, advice=_GRAPH),
    Format("gml", "GML", _says(graph_signs.GML), advice=_GRAPH),
    Format("sif", "SIF", lambda source: source.ends_in(".sif"), advice=_GRAPH),
    Format("graph6", "graph6", graph_signs.is_graph6, advice=_GRAPH),
    _refused("DOT", _says(graph_signs.DOT), _AS_GRAPHML),
    _refused("Pajek", _says(r"(?im)^[ \t]*\*vertices\s+\d"), _AS_GRAPHML),
    _refused(
        "LEDA or UCINET", _says(r"(?i)\A(?:#.*\n)*+\s*(?:LEDA\.GRAPH|dl\s+n\s*=)"), _AS_GRAPHML
    ),
    _refused(
        "Harwell–Boeing",
        _says(r"(?im)\A.*\n.*\n[RCPI][SUHZR][AE](?: +\d+){3}"),
        "Convert it to Matrix Market, as with scipy.io.hb_read and mmwrite.",
    ),
    _refused(
        "LIBSVM",
        _says(r"\A(?:#.*\n)*+(?:[-+]?[\d.]+(?: qid:\d+)? +1:[-+.\d]\S* +[2-9]:.*\n){2}"),
        "Convert it to CSV, as with scikit-learn's load_svmlight_file.",
    ),
    _refused("JCAMP-DX", _says(r"(?m)^##JCAMP"), "Export the spectra as CSV, one in each row."),
    _refused(
        "R code",
        _says(
            r"\A\s*(?:[\w.]+ *(?:<-|=) *)?(?:matrix|[rc]bind|structure|data\.frame)"
            r"\(\s*(?:[\w.]+ *= *)?(?:c|list)\("
        ),
        "It is never run. Print the matrix in R, and paste what is printed.",
    ),
    _refused(
        "R's summary of a sparse matrix",
        _says(r"(?m)^\d+ x \d+ sparse Matrix .* entries"),
        "Save the matrix with Matrix::writeMM.",
    ),
    _refused(
        "a printed tibble, data.table or polars frame",
        _says(r"(?m)^# A tibble: |^shape: \(\d+, \d+\)\n┌|^ +(?:<(?:num|int|char|fctr)> *)+$"),
        "Printing cuts it short. Save it as CSV.",
    ),
    _refused("LaTeX's bordermatrix", _says(r"\\bordermatrix"), "Paste its entries as a pmatrix."),
    Format(
        "", "TGF", graph_signs.is_tgf, advice="Keep only the lines below the #.", only_as="graph"
    ),
    Format("neighbour-map", "Adjacency lists", graph_signs.is_neighbour_map, only_as="graph"),
    _refused(
        "JSON",
        _says(r"""\A\s*+(?:\[\s*+)?\{\s*+["'][^\n]{0,200}?["']\s*:"""),
        "Save a table as CSV or xlsx, and a graph as GraphML.",
    ),
    Format("latex", "LaTeX", _says(latex.SIGN), latex.read),
    Format("r", "R or pandas output", labelled.is_labelled, labelled.read),
    Format("matlab", "Printed matrix", printed.is_printed, printed.read),
    Format("pairs", "Bracketed pairs", graph_signs.is_pairs, only_as="graph"),
    Format("brackets", "Matrix in brackets", literals.is_literal, literals.read),
    Format("signs", "Rows of signs", signs.is_signs, signs.read, only_as="table"),
    Format("table", "Text table", lambda source: True, read_general),
)
GENERAL = FORMATS[-1]


def format_of(source: Source, subject: Subject) -> Format:
    check_read_as(source.read_as, subject)
    formats = [entry for entry in FORMATS if entry.only_as in (None, subject)]
    chosen = (entry for name in source.read_as[::-1] for entry in formats if entry.name == name)
    return next(chosen, None) or next(entry for entry in formats if entry.recognises(source))


def choices(subject: Subject) -> list[str]:
    """What `read_as` may hold."""
    names = [entry.name for entry in FORMATS if entry.read or (entry.name and subject == "graph")]
    return [*names, *READINGS[subject]]


def check_read_as(read_as: Iterable[str], subject: Subject) -> None:
    for name in read_as:
        if name not in choices(subject):
            raise InputError(
                f"There is no format or reading {quoted(name)}. "
                f"There are {', '.join(choices(subject))}."
            )
