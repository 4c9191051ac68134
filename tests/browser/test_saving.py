"""Each kind of picture leaves the app with its legend and its values."""

import csv
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from dopt_core.figures.theme import MARKS
from tests.browser.canvas import Canvas
from tests.browser.forms import button, radio
from tests.browser.visiting import expect_values, navigate, shown, type_graph

expect = pytest.importorskip("playwright.sync_api").expect

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(autouse=True)
def dark(page):
    page.emulate_media(color_scheme="dark")


def save(picture, kind):
    """The file's name and its bytes."""
    menu = picture.locator(".save").first
    menu.get_by_role("button", name="Save this picture").click()
    with picture.page.expect_download() as download:
        menu.get_by_role("button", name=kind, exact=True).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def words(picture):
    """All the text of its SVG, which must be dark, and need nothing from outside the file."""
    svg = ElementTree.fromstring(save(picture, "SVG")[1])
    assert svg.find(f"{SVG}rect").get("fill") == "#ffffff"
    assert not [*svg.iter(f"{SVG}foreignObject"), *svg.iter(f"{SVG}script")]
    assert not [value for part in svg.iter() for value in part.attrib.values() if "var(" in value]
    texts = list(svg.iter(f"{SVG}text"))
    assert "#edebe8" not in {text.get("fill") for text in texts}
    return " ".join("".join(text.itertext()) for text in texts)


def numbers(picture):
    return list(csv.reader(io.StringIO(save(picture, "CSV")[1].decode("utf-8-sig"))))


def share_in(picture, *marks):
    """Of its PNG's pixels, those that are white, and those in each mark's colour."""
    pixels = np.array(Image.open(io.BytesIO(save(picture, "PNG")[1])).convert("RGB"))
    colours = ["#ffffff", *(MARKS[mark].colour for mark in marks)]
    return [(pixels == list(bytes.fromhex(c[1:]))).all(axis=2).mean() for c in colours]


def test_an_examples_chart_steps_and_formulas(page, app_url):
    page.goto(f"{app_url}/Neither_bound_wins")
    expect_values(page, 18, 15, 11)
    chart = page.locator(".chart")
    assert save(chart, "SVG")[0] == "neither-bound-wins-bounds-at-s-4-alpha-0.svg"
    assert "Hadamard 18 Spectral 15 Optimum 11" in words(chart)
    assert numbers(chart)[0::3] == [
        ["s", "alpha", "Hadamard", "Spectral", "Optimum"],
        ["4", "0", "18", "15", "11"],
    ]
    white, *bounds = share_in(chart, "hadamard", "spectral")
    assert white > 0.8
    assert min(bounds) > 0.001
    expect(chart).to_have_css("color", "rgb(237, 235, 232)")

    button(page, "Next").click()
    rows, formula = page.locator(".panels:visible"), page.locator(".formula:visible")
    assert "Reach of F Forced Free" in words(rows)
    assert [line[1:] for line in numbers(rows)[1:3]] == [["Row 1", "1", "-1"], ["Row 2", "0", "1"]]
    name, latex = save(formula, "LaTeX")
    assert name == "neither-bound-wins-formula-rows-at-s-4-alpha-0.tex"
    assert rb"1 & -1 \\ 0 & 1 \\ 1 & 1 \\ 1 & 0 \\ 1 & -1" in latex
    assert "F = { 1 , 2 }" in words(formula)

    navigate(page, "The singular case")
    expect_values(page, "2,673.67", "9.0045", 6)
    name, latex = save(page.locator(".katex-display").first, "LaTeX")
    assert name.startswith("the-singular-case-formula-why-not-a-large")
    assert rb"0.625" in latex


def test_the_picker_and_the_boards(page, app_url):
    page.goto(app_url)
    picker = page.locator(".panels")
    assert words(picker).endswith("Doubt Chosen Candidate")
    assert (
        0.001 < share_in(picker, "chosen", "doubt")[1] < 0.02
    )  # The ellipse's outline is not stretched.
    navigate(page, "Branch and bound")
    assert "forced chosen free" in words(page.locator(".first-design"))
    radio(page, "Eight rows")
    button(page, "Branch on row 3").click()
    expect(page.get_by_role("heading", name="Subproblem 3")).to_be_visible()
    shown(page)
    game = words(page.locator(".game"))
    assert "Incumbent 389" in game
    assert game.endswith("Branched Open")
    assert "Undo" not in game
    navigate(page, "A stronger bound")
    assert "Bound 131.6" in words(page.locator(".weights"))
    assert numbers(page.locator(".duel").first)[1:] == [
        ["Spectral", "15"],
        ["Relaxation", "11"],
        ["Optimum", "11"],
    ]


def test_the_graph_and_its_matrix_keep_names_as_text(page, app_url):
    page.goto(f"{app_url}/Why_it_is_hard")
    type_graph(page, "=A1 <b>\n<b> \\x\n\\x =A1")
    expect(page.get_by_text("3 vertices, 3 edges")).to_be_visible()
    matrix = page.locator(".sheet")
    expect(matrix.get_by_role("option")).to_have_count(3)
    header, *rows = numbers(matrix)
    assert sorted(header[1:]) == ["'=A1", "<b>", "\\x"]
    assert "<b>" in words(matrix)
    latex = save(matrix, "LaTeX")[1]
    assert all(b"\\x" not in line.partition(b"%")[0] for line in latex.splitlines())
    entries = [line.partition(r" \\")[0].split(" & ") for line in latex.decode().splitlines()]
    assert entries[2:-1] == [row[1:] for row in rows]
    assert sorted(entries[2:-1]) == [["0", "1", "1"], ["1", "0", "1"], ["1", "1", "0"]]

    Canvas(page).view("Try it yourself")
    button(page, "Pick at random").click()
    expect(page.get_by_text("You have 3")).to_be_visible()
    shown(page)
    assert "odd 1-tree: 1" in words(matrix)
    assert words(page.locator(".frame")).endswith("odd 1-tree")


def test_the_tree_and_its_charts(page, app_url):
    page.goto(f"{app_url}/Solve?method=paper&s=12&pace=full")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator(".live[data-state=proven]")).to_be_visible()
    shown(page)
    tree, fathoming = page.locator(".live-tree"), page.locator(".live-fathoming")
    name, svg = save(tree, "SVG")
    assert name == "solve-the-search-tree-at-subproblem-31.svg"
    labels = [text for text in ElementTree.fromstring(svg).iter(f"{SVG}text") if text.text == "6"]
    assert "#ffffff" in [label.get("stroke") for label in labels]  # A halo hides the edges.
    for picture in (tree, fathoming):
        assert "Hadamard 5 Spectral 0 Both bounds 10 Feasibility 1" in words(picture)
    header, *subproblems = numbers(tree)
    assert len(subproblems) == 31  # The paper's 30 bound calls, and one design.
    assert [row[header.index("Fate")] for row in subproblems].count("Hadamard") == 5
    assert ["Hadamard", "31", "5"] in numbers(fathoming)
    proof = page.locator(".live-proof")
    assert "All 136 designs" in words(proof)  # 2 of the 17 rows that are not forced.
    assert sum(float(share) for _, share in numbers(proof)[1:]) == pytest.approx(1)
    assert share_in(proof, "hadamard")[1] > 0.02
    assert "Forced Free In the incumbent" in words(page.locator(".live-strip"))
    assert "Upper bound Incumbent" in words(page.locator(".live-convergence"))


def test_a_designs_charts(page, app_url):
    page.goto(f"{app_url}/Design")
    button(page, "A constrained mixture").click()
    page.get_by_role("tab", name="Plots").click()
    triangle = page.get_by_role("figure", name="Runs in the mixture's triangle")
    shown(page)
    assert "Candidate Chosen" in words(triangle)
    header, *blends = numbers(triangle)
    assert header == ["Kind", "oil", "water", "wax", "Runs"]
    assert [sum(map(float, blend[1:4])) for blend in blends] == pytest.approx([1] * len(blends))
    page.goto(f"{app_url}/Design")  # A mixture has no chart of correlations.
    button(page, "A response surface").click()
    page.get_by_role("tab", name="Quality").click()
    shown(page)
    correlations = page.get_by_role("figure", name="Correlations")
    assert numbers(correlations)[1][:2] == ["heat", "1"]
    assert share_in(correlations, "spectral")[1] > 0.02  # The diagonal's blue.
