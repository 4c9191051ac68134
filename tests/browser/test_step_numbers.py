"""Every number and shape in a step, against the library. The scripts run without the app."""

import json
import math
import re

import numpy as np
import pytest

from dopt_core.bounds import spectral_limit
from dopt_core.formatting import format_det
from dopt_core.lessons import walk
from dopt_core.lessons.moment import Moment, alpha_stops
from dopt_core.lessons.optimum import design_count, enumerated_optimum
from dopt_core.lessons.playground import CHI_SQUARED
from dopt_core.lessons.scenario import NEITHER_WINS, REPLICATED, SINGULAR, THREE_COLUMNS, Scenario
from dopt_core.ui.pictures.component import WEB

_WORK_OUT = """async ({ example, extra, picks, titles, ...known }) => {
  const load = (name) => import(`/stage/${name}.js`);
  const [{ Working }, { STEPS }, { drawPanel }, { typeset }] =
    await Promise.all(["algebra", "stepper", "panels", "mathml"].map(load));
  const work = Object.assign(new Working(example, 0, extra, picks), known);
  const steps = { chosen: work.chosen };
  for (const title of titles) {
    const scene = (steps[title] = STEPS[title](work));
    const drawn = scene.panels.flatMap((panel) => drawPanel(panel, 380, 300));
    scene.markup = [...drawn, ...scene.formula.map(typeset)].map((part) => part.outerHTML).join("");
  }
  steps.start = STEPS.Whiten(work, 0);
  return JSON.stringify(steps, (_, value) => (value === Infinity ? 1e300 : value));
}"""
_NUMBER = re.compile(r"(?<![\w^])-?\d+(?:\.\d+)?(?:e-?\d+)?")


@pytest.fixture(scope="module")
def work_out(browser):
    page = browser.new_page()
    page.route("**/*", lambda route: route.fulfill(path=WEB / route.request.url.split("/", 3)[3]))
    page.goto("http://127.0.0.1/stage/chart.html")

    def steps(moment, picks=()):
        scenario, bounds = moment.scenario, moment.bounds
        best = enumerated_optimum(scenario, moment.extra)
        logs = {"hadamard": bounds.log_hadamard, "spectral": bounds.log_spectral}
        own = walk.ON_NEITHER_WINNING + walk.ON_SINGULARITY
        given = {
            "example": walk.example_data(scenario, [moment.alpha]),
            "extra": moment.extra,
            "picks": list(picks),
            "titles": sorted({*(walk.ON_REPLICATION if scenario.replicated else own)} - {"Chart"}),
            "values": {n: format_det(v) for n, v in (logs | {"optimum": best.log_det}).items()},
            "optimum": walk.optima_data(scenario, {0: best})[0],
        }
        return json.loads(page.evaluate(_WORK_OUT, json.loads(json.dumps(given))))

    yield steps
    page.close()


def numbers(latex):
    """Those after its first equals sign, without exponents."""
    text = latex.partition("=")[2].replace("{,}", "").replace("^{1/2}", "")
    text = re.sub(r"\{\\times\}10\^\{(-?\d+)\}", r"e\1", text)
    text = re.sub(r"(?<![\d.])10\^\{(-?\d+)\}", r"1e\1", text)
    return [float(number) for number in _NUMBER.findall(re.sub(r"\^\{\d+\}", "", text))]


def near(wanted, digits=4):
    wanted = np.ravel(wanted)
    return pytest.approx(
        wanted, rel=10.0 ** (1 - digits), abs=1e-12 * np.abs(wanted).max(initial=0)
    )


def shape_of(curve):
    """The D whose reach the ellipse is."""
    angle, radii = curve["ellipse"]["angle"], curve["ellipse"]["radii"]
    axes = (
        np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]) * radii
    )
    return axes @ axes.T


def flat(matrix):
    """Its last two columns, as a picture has them."""
    return np.pad(matrix, [(0, 0), (0, 1)]) if matrix.shape[1] == 1 else matrix[:, -2:]


def moments():
    yield from (Moment(NEITHER_WINS, extra) for extra in NEITHER_WINS.extras)
    yield from (Moment(SINGULAR, k, alpha) for k in SINGULAR.extras for alpha in (1e-8, 1e-3, 1.0))
    yield from (Moment(scenario, k) for scenario in REPLICATED.values() for k in (1, 2, 7))
    yield Moment(THREE_COLUMNS, 2, 1e-3)
    yield Moment(Scenario(((0,), (2,), (1,)), (0,)), 1, 0.5)
    yield Moment(Scenario(((1, 0), (0, 1)), (0, 1)), 0)
    generator = np.random.default_rng(22)
    for columns in (1, 2, 3, 4, 6) * 6:
        rows = generator.normal(size=(generator.integers(columns + 1, 10), columns))
        rows = (rows * 10.0 ** generator.integers(-2, 3, columns)).round(6)
        forced = tuple(range(generator.integers(len(rows))))
        scenario = Scenario(tuple(map(tuple, rows.tolist())), forced, generator.random() < 0.3)
        extra = int(generator.choice(scenario.extras[:3]))
        yield Moment(scenario, extra, float(generator.choice(alpha_stops(scenario))))


@pytest.mark.parametrize("moment", list(moments()))
def test_each_step_agrees_with_the_library(work_out, moment):
    bounds, problem, extra = moment.bounds, moment.problem, moment.extra
    free = np.flatnonzero(bounds.spare)
    steps = work_out(moment, free[::-1][:2].tolist())
    chosen = steps.pop("chosen")
    assert len(chosen) == extra
    assert (np.bincount(chosen, minlength=len(bounds.spare)) <= bounds.spare).all()
    assert not re.search(
        r"NaN|undefined|null|Infinity",
        " ".join(step.get("markup", "") + step["words"] for step in steps.values()),
    )
    check_rows(steps, moment)
    check_box(steps["Hadamard"], bounds, bounds.whitened[chosen])
    check_axes(steps["Spectral"], bounds, bounds.whitened[chosen])
    check_optimum(steps["Optimum"], moment)
    if moment.scenario.replicated:
        row = bounds.whitened[np.argmax(bounds.longest_counts)]
        truth, claimed, _ = (sum(t["factors"]) for t in steps["Repeats"]["panels"][1]["towers"])
        assert truth == pytest.approx(math.log1p(extra * row @ row))
        assert bounds.log_det_forced + claimed == pytest.approx(bounds.log_welch)
        assert [numbers(line)[-1] for line in steps["Repeats"]["formula"]] == near(
            np.exp([truth, claimed])
        )
        return
    (towers,) = steps["Flat line"]["panels"]
    for runs, tower in zip(moment.scenario.extras, towers["towers"], strict=True):
        spectral = Moment(moment.scenario, runs, moment.alpha).bounds.log_spectral
        assert towers["base"] + sum(tower["factors"]) == pytest.approx(spectral, abs=1e-8)
    perturbed = problem.column_count * math.log1p(moment.alpha / problem.row_count)
    allowed = spectral_limit(problem).log_det_allowed + perturbed
    assert towers["level"]["log"] == pytest.approx(allowed, abs=1e-8)
    check_ellipses(steps["Ellipses"], problem.candidates[[*problem.forced, *chosen]])


def check_rows(steps, moment):
    bounds, matrix = moment.bounds, moment.problem.candidates
    factor = flat(bounds.cholesky.T)
    for (panel,) in (steps["Rows"]["panels"], steps["start"]["panels"]):
        assert np.ravel([point["at"] for point in panel["points"]]) == near(flat(matrix), 7)
        assert shape_of(panel["shapes"][0]).ravel() == near(factor.T @ factor, 7)
    given, _, information, determinant = map(numbers, steps["Rows"]["formula"])
    assert given == near(matrix)
    assert information[-bounds.information.size :] == near(bounds.information)
    assert determinant == near(math.exp(bounds.log_det_forced))

    (panel,) = steps["Whiten"]["panels"]
    assert shape_of(panel["shapes"][0]).ravel() == near(np.diag([1, matrix.shape[1] > 1]), 7)
    if matrix.shape[1] <= 2:
        assert np.ravel([point["at"] for point in panel["points"]]) == near(
            flat(bounds.whitened), 7
        )
    _, cholesky, *whitened = map(numbers, steps["Whiten"]["formula"])
    assert cholesky == near(bounds.cholesky)
    for entries in whitened:
        assert entries[-bounds.whitened[bounds.spare > 0].size :] == near(
            bounds.whitened[bounds.spare > 0]
        )


def log_factor(rows):
    return np.log1p(np.linalg.svd(rows, compute_uv=False) ** 2).sum() if len(rows) else 0.0


def check_bound(line, bounds, squares, log_bound):
    """1, det D(F), then 1 and a square for each distinct factor, and the value."""
    _, forced, *factors, value = numbers(line)
    assert [forced] == near(math.exp(bounds.log_det_forced))
    assert [value] == near(math.exp(log_bound))
    distinct = list(dict.fromkeys(float(f"{square:.5g}") for square in squares))
    assert factors[1::2] == near(distinct)


def check_box(step, bounds, rows):
    inner = np.eye(len(rows)) + rows @ rows.T
    face = np.zeros((2, 2))
    longer_first = np.argsort(-inner.diagonal()[:2])
    face[: len(rows), : len(rows)] = inner[np.ix_(longer_first, longer_first)]
    slanted, upright = (np.array(panel["edges"]) for panel in step["panels"])
    assert (slanted @ slanted.T).ravel() == near(face, 7)
    assert (upright @ upright.T).ravel() == near(np.diag(face.diagonal()), 7)
    own = numbers(step["formula"][0])
    assert [own[0]] == near(math.exp(log_factor(rows)))
    assert [own[-1]] == near(inner.diagonal().prod())
    longest = sorted(np.repeat(bounds.squared_lengths, bounds.longest_counts), reverse=True)
    check_bound(step["formula"][1], bounds, longest, bounds.log_hadamard)


def check_axes(step, bounds, rows):
    plane, line = step["panels"]
    above, below = (np.array([mark["log"] for mark in line[side]]) for side in ("above", "below"))
    assert above == pytest.approx(np.log1p(bounds.squared_singular_values), abs=1e-8)
    assert below.sum() == pytest.approx(log_factor(rows), abs=1e-8)
    assert (below <= above + 1e-8).all()
    outer, inner, _ = map(shape_of, plane["shapes"])
    radii = np.square(plane["shapes"][0]["ellipse"]["radii"])[: len(above)]
    assert radii == pytest.approx(1 + bounds.squared_singular_values[:2])
    assert np.linalg.eigvalsh(outer - inner).min() >= -1e-9 * outer.max()
    points = np.array([point["at"] for point in plane["points"]]).reshape(-1, 2)
    cloud = (points.T * bounds.spare[bounds.spare > 0]) @ points
    assert outer.ravel() == near(np.diag([1, len(above) > 1]) + cloud, 7)
    assert [numbers(step["formula"][0])[-1]] == near(math.exp(log_factor(rows)))
    used = bounds.squared_singular_values[: bounds.to_choose]
    check_bound(step["formula"][1], bounds, used, bounds.log_spectral)


def check_optimum(step, moment):
    best, bounds = enumerated_optimum(moment.scenario, moment.extra), moment.bounds
    plane, towers = step["panels"]
    design = flat(moment.problem.candidates[list(best.rows)])
    if not moment.scenario.replicated:
        assert shape_of(plane["shapes"][0]).ravel() == near(design.T @ design, 7)
    added = np.bincount(best.rows, minlength=len(bounds.spare)) - moment.problem.lower
    assert [point["mark"] == "optimum" for point in plane["points"]] == (added > 0).tolist()
    tops = [towers["base"] + sum(tower["factors"]) for tower in towers["towers"]]
    assert tops == pytest.approx([bounds.log_hadamard, bounds.log_spectral], abs=1e-8)
    assert numbers(step["formula"][-1]) == pytest.approx(
        np.exp([best.log_det, *sorted(tops)]), rel=1e-5
    )
    count = design_count(moment.scenario, moment.extra)
    assert (f"the {count:,} designs" if count > 1 else "The only design") in step["words"]


def check_ellipses(step, rows):
    information = flat(rows).T @ flat(rows)
    reach, doubt = (panel["shapes"][1] for panel in step["panels"])
    assert shape_of(reach).ravel() == near(information, 7)
    if np.linalg.matrix_rank(information) == 2:
        assert shape_of(doubt).ravel() == near(CHI_SQUARED * np.linalg.inv(information), 5)
        areas = [math.pi * math.prod(curve["ellipse"]["radii"]) for curve in (reach, doubt)]
        shown = [numbers(line)[-1] for line in step["formula"]]
        assert shown == pytest.approx([*areas, math.prod(areas)], rel=1e-3)


def test_example_3_2_as_worked_by_hand(work_out):
    moment = Moment(NEITHER_WINS, 2)
    for picks, areas, angle in [((2, 3), (9, 18), "45°"), ((2, 4), (11, 12), "73°")]:
        step = work_out(moment, picks)["Hadamard"]
        titles = [panel["title"] for panel in step["panels"]]
        assert titles == [f"Slanted: area² = {areas[0]}", f"Upright: area² = {areas[1]}"]
        assert f"{angle} apart" in step["words"]
        assert step["formula"][1].endswith(r"1 \cdot (1 + 5) \cdot (1 + 2) = 18")
    own, bound = work_out(Moment(NEITHER_WINS, 1))["Spectral"]["formula"]
    assert own.endswith("(1 + 5) = 6")
    assert bound.endswith("(1 + 7.1623) = 8.16228")


def test_example_3_5_pays_once_and_twice(work_out):
    before, after = (work_out(Moment(SINGULAR, 2, alpha))["Going flat"] for alpha in (1e-6, 1e-7))
    assert "spectral bound pays that once" in after["words"]
    assert "Hadamard pays twice" in after["words"]
    for old, new in zip(before["panels"][1]["towers"], after["panels"][1]["towers"], strict=True):
        growth = np.exp(np.subtract(new["factors"], old["factors"]))
        assert growth == pytest.approx([10 if at < new["solid"] else 1 for at in (0, 1)], rel=1e-4)


def test_a_round_cloud_is_always_seen_from_the_same_side(work_out):
    levels = np.arange(-2, 3)
    orthonormal_polynomials = np.column_stack([levels / 10**0.5, (levels**2 - 2) / 14**0.5])
    for extra in (1, 7):
        points = work_out(Moment(REPLICATED["Parabola"], extra))["Whiten"]["panels"][0]["points"]
        assert np.ravel([point["at"] for point in points]) == near(orthonormal_polynomials, 7)
