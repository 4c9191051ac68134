"""Damaged copies of our own samples give a table or an InputError, and nothing else.

DOPT_FUZZ=100 runs a hundred times as many.
"""

import io
import json
import os
import random
import re
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlwt

from dopt_core.errors import InputError
from dopt_core.models.model import build_model
from dopt_core.planning import saved
from dopt_core.planning.run_sheet import run_sheet
from dopt_core.tables.reading.files import read_bytes, read_text
from dopt_core.tables.sheets import as_csv
from tests.tables import samples

SCALE = int(os.environ.get("DOPT_FUZZ", "1"))
SAVED = Path(__file__).parents[1] / "planning" / "fixtures" / "design-v1.json"
X = np.array([[1.5, -2], [0, 4], [7, 0.25], [3, 3]])
TEXTS = [
    "Trial\n\nid,heat,tool\n,K,\n1,40,saw\n2,60,axe\n3,90,saw\n4,40,axe\nTotal,230,\n\nb,se\n1,2\n",
    "sample;410;520;630\ns1;0,2;0,6;0,2\ns2;0,333;0,333;0,333\ns3;0,1;0,5;0,4\ns4;1;0;0\n",
    "a\tb\t\tterm\tb\n1\t8:30\t\tx\t1\n2\t9:00\t\ty\t2\n3\t8:30\t\t\t\n5\t9:00\t\t\t\n",
    '# runs\n"a" "b"\n"1" 1.5 -2\n"2" 0 4\n"3" 7 0.25\n"4" 1 1\nmean 2.4 0.8\n',
    "X = np.array([[1.5, -2],\n [0, 4],\n [7, 0.25]], dtype=float).T",
]
PIECES = [
    *(bytes([byte]) for byte in b'\0\xff\x80\x7f\n\r\t ,;"[]<>#-.e09'),
    *(b"\n\n", b"1e999", b"1e308", b"9" * 30, b"#N/A", b"nan", b"Total", b"sep=", b"\xff" * 4),
]
VALUES = [None, True, -1, 0, 1.5, 10**400, 1e308, float("nan"), "", "1,5", "\ud800", [], [[]], {}]


def mutated(data, draw):
    data = bytearray(data)
    for _ in range(draw.choice([1, 1, 2, 4, 8])):
        at, other = draw.randrange(len(data) + 1), draw.randrange(len(data) + 1)
        piece = draw.choice([draw.choice(PIECES), draw.randbytes(1), data[other : other + 12], b""])
        data[at : at + draw.choice([0, len(piece), len(piece), draw.randrange(9)])] = piece
    return bytes(data)


def mutated_archive(data, draw):
    """Damage to the packed bytes would only ever test the checksum."""
    source, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    target = draw.choice([n for n in source.namelist() if re.search("sheet|content|book|npy", n)])
    with zipfile.ZipFile(file, "w") as copy:
        for name in source.namelist():
            part = source.read(name)
            start = max(0, part.find(b"<office:body"), part.find(b"<sheetData"))
            copy.writestr(
                name, part[:start] + mutated(part[start:], draw) if name == target else part
            )
    return file.getvalue()


def mutated_document(data, draw):
    document = node = json.loads(data)
    while True:
        key = draw.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key] and draw.random() < 0.9):
            node[key] = draw.choice(VALUES)
            return json.dumps(document).encode()
        node = node[key]


def binary_sample(kind):
    file = io.BytesIO()
    if kind == "npy":
        np.save(file, X)
    elif kind == "npz":
        np.savez(file, X=X, y=X[:, 0])
    elif kind == "npz sparse":
        scipy.sparse.save_npz(file, scipy.sparse.csr_array(X))
    elif kind == "parquet":
        pd.DataFrame({"a": X[:, 0], "b": list("uvuv")}).to_parquet(file, compression=None)
    elif kind == "mat73":
        return samples.mat73({"s": {"X": X}, "c": [scipy.sparse.csc_array(X)]})
    elif kind == "mat struct":
        scipy.io.savemat(file, {"s": {"X": X, "t": {"Y": scipy.sparse.csc_matrix(X)}}})
    elif kind.startswith("mat"):
        scipy.io.savemat(file, {"X": scipy.sparse.csc_matrix(X), "s": 2.0}, format=kind[-1])
    elif kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Runs")
        for (i, j), value in np.ndenumerate(X):
            sheet.write(i, j, value)
        book.save(file)
    else:
        pd.DataFrame(X).to_excel(file, engine={"xlsx": "openpyxl", "ods": "odf"}[kind])
    return file.getvalue()


def fuzz(originals, mutate, use, count):
    draw, outcomes = random.Random(0), Counter()
    for sample in originals:
        for _ in range(count * SCALE):
            data = mutate(sample, draw)
            try:
                use(data)
                outcomes["read"] += 1
            except InputError as error:
                assert str(error).encode(errors="replace").strip(), data
                outcomes["crashed the child" if "crashed" in str(error) else "refused"] += 1
            except Exception as error:
                error.add_note(repr(data))
                raise
    print(dict(outcomes))


def use_table(data, name=""):
    assert np.isfinite(build_model(read_bytes(data, name), "linear").matrix).all()


def test_text():
    fuzz([text.encode() for text in TEXTS], mutated, use_table, 100)


@pytest.mark.parametrize("title", samples.TEXTS)
def test_text_formats(title):
    fuzz([text.encode() for text in samples.TEXTS[title]], mutated, use_table, 40)


@pytest.mark.parametrize(
    "kind",
    [
        "xlsx",
        "ods",
        "xls",
        "npy",
        "npz",
        "npz sparse",
        "mat5",
        "mat4",
        "mat struct",
        "mat73",
        "parquet",
    ],
)
def test_binary(kind, one_child):
    mutate = mutated_archive if kind[:4] in ("xlsx", "ods", "npz", "npz ") else mutated
    fuzz([binary_sample(kind)], mutate, lambda data: use_table(data, f"x.{kind[:3]}"), 48)


@pytest.mark.parametrize("mutate", [mutated, mutated_document])
def test_saved_runs(mutate):
    def use(data):
        study = saved.load(data).study
        assert as_csv(run_sheet(study, range(study.problem.row_count), ours=()))

    fuzz([SAVED.read_bytes()], mutate, use, 200)


@pytest.mark.parametrize("failure", [MemoryError, RecursionError])
def test_exhaustion_is_a_message(failure, monkeypatch):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr("dopt_core.tables.reading.files.build_table", fail)
    monkeypatch.setattr("dopt_core.planning.saved.files.pose", fail)
    for read in (lambda: read_text("1,2"), lambda: saved.load(SAVED.read_bytes())):
        with pytest.raises(InputError, match=r"memory|nested"):
            read()
