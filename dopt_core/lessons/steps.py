"""From X to both bounds, one step at a time, as Markdown with the current numbers typeset."""

from collections import Counter

import numpy as np

from dopt_core.lessons.moment import Moment
from dopt_core.lessons.notation import (
    tex_det,
    tex_list,
    tex_matrix,
    tex_number,
    tex_power,
    tex_rows,
    tex_wrapped,
)
from dopt_core.lessons.optimum import Optimum, can_enumerate, design_count
from dopt_core.tables.wording import counted


def steps(moment: Moment, optimum: Optimum | None) -> dict[str, str]:
    """Each step's Markdown, by title."""
    return {
        "Rows": _rows(moment),
        "D(F)": _information(moment),
        "Factor": _factor(moment),
        "Whiten": _whitening(moment),
        "Hadamard": _hadamard(moment),
        "Spectral": _spectral(moment),
        "Optimum": _optimum(moment, optimum),
    }


def paragraphs(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part)


def display(*lines: str) -> str:
    """Displayed maths, its lines aligned at `&`."""
    return "$$\n\\begin{aligned}" + r" \\ ".join(lines) + "\\end{aligned}\n$$"


def _rows(moment: Moment) -> str:
    scenario, problem = moment.scenario, moment.problem
    source = (
        "and any row may be repeated"
        if scenario.replicated
        else f"from the {counted(int(moment.bounds.spare.sum()), '**free** row')}"
    )
    return paragraphs(
        "Each row $x_i$ of $X$ is a run that we could make. The rows in $F$ are **forced**: they "
        f"are in the design already. We add {moment.extra} more, {source}, "
        f"to reach $s = {problem.runs}$.",
        display(rf"X = {tex_matrix(problem.candidates)} \qquad F = {tex_rows(scenario.forced)}"),
    )


def _information(moment: Moment) -> str:
    problem = moment.problem
    forced = problem.candidates[list(moment.scenario.forced)]
    opening = (
        "The **information matrix** $D(F)$ sums what the forced rows tell us. In the first "
        "picture it is the ellipse: wide in the directions that are well measured."
    )
    information = tex_matrix(forced.T @ forced)
    determinant = rf"\det {_d(moment)} &= {tex_det(moment.bounds.log_det_forced)}"
    if not moment.alpha:
        definition = rf"D(F) &= X(F)^\top X(F) = {information}"
        return paragraphs(opening, display(definition, determinant))
    share = rf"\frac{{{tex_number(moment.alpha)}}}{{{problem.row_count}}}"
    everything = tex_matrix(problem.candidates.T @ problem.candidates)
    return paragraphs(
        opening,
        r"A share $\alpha/n$ of the information in all $n$ rows, $D(N)$, is added to it. That "
        "makes it invertible, and can only raise a determinant, so a bound stays a bound.",
        display(
            r"D_\alpha(F) &= X(F)^\top X(F) + \tfrac{\alpha}{n} D(N)",
            f"&= {information}",
            rf"&\quad + {share} {everything}",
            determinant,
        ),
    )


def _factor(moment: Moment) -> str:
    return paragraphs(
        f"The **Cholesky factor** $L$ is the triangular square root of ${_d(moment)}$. It is the "
        "map that stretches the unit circle into the ellipse.",
        display(rf"{_d(moment)} &= L L^\top", f"L &= {tex_matrix(moment.bounds.cholesky)}"),
    )


def _whitening(moment: Moment) -> str:
    free = np.flatnonzero(moment.bounds.spare)
    opening = (
        "**Whitening** undoes that stretch. The ellipse becomes the unit circle of the second "
        "picture, and a row's length now measures how much it would tell us that is new."
    )
    if not free.size:
        return paragraphs(opening, "Every row is forced, so there is none to whiten.")
    whitened = tex_matrix(moment.bounds.whitened[free])
    return paragraphs(
        opening + f" For the rows ${tex_rows(free)}$ that can be added:",
        display(rf"X L^{{-\top}} = {whitened}"),
        r"Adding whitened rows $W$ to the design multiplies its determinant by "
        r"$\det(I + W W^\top)$. Each bound caps that factor without trying any design.",
    )


def _hadamard(moment: Moment) -> str:
    bounds = moment.bounds
    lengths, counts = bounds.squared_lengths, bounds.longest_counts
    used = [row for row in np.argsort(-lengths, kind="stable") if counts[row]]
    factors = [tex_power(f"(1 + {tex_number(lengths[row])})", counts[row]) for row in used]
    return paragraphs(
        r"The factor $\det(I + W W^\top)$ is the squared volume of a box. An added row of whitened "
        r"**length** $\phi_i$ gives it an edge of $\sqrt{1 + \phi_i^2}$. A box holds most when its "
        "edges are perpendicular, so suppose they are, and take the "
        f"{counted(moment.extra, 'longest row')}.",
        display(
            rf"\phi_i^2 &= {tex_list(lengths[bounds.spare > 0])}",
            *_product(moment, "H", r"\phi_i", factors, bounds.log_hadamard),
        ),
        "Welch's older form lets the longest row repeat without limit, and gives "
        f"${tex_det(bounds.log_welch)}$.",
    )


def _spectral(moment: Moment) -> str:
    bounds = moment.bounds
    squares = bounds.squared_singular_values
    squares = np.where(squares < 1e-28 * squares[0], 0.0, squares)
    factors = [f"(1 + {tex_number(square)})" for square in squares[: moment.extra]]
    cloud = f"{moment.extra} copies of every row" if bounds.spare.max() > 1 else "all the free rows"
    return paragraphs(
        r"That factor also equals $\prod (1 + s_i^2)$, where the singular values $s_i$ are the "
        "lengths of the added rows' **principal axes**. More rows can only lengthen those, so use "
        f"the cloud of {cloud}. Take its longest axes, one for each row to add, and at most "
        f"$m = {len(squares)}$, the number of columns.",
        display(
            f"s_i^2 &= {tex_list(squares)}",
            *_product(moment, "S", "s_i", factors, bounds.log_spectral),
        ),
    )


def _optimum(moment: Moment, optimum: Optimum | None) -> str:
    designs = counted(design_count(moment.scenario, moment.extra), "design")
    if optimum is None:
        return f"The best of the {designs} is shown here only once it is proven."
    rows = moment.problem.candidates[list(optimum.rows)]
    if moment.scenario.replicated:
        counts = Counter(optimum.rows)
        listed = ", ".join(str(counts[row]) for row in range(moment.problem.row_count))
        design = rf"\text{{runs of each row}} &= ({listed})"
    else:
        design = f"S &= {tex_rows(optimum.rows)}"
    tried_all = can_enumerate(moment.scenario, moment.extra)
    return paragraphs(
        f"Out of {designs}, none beats this one: "
        + ("each was tried." if tried_all else "branch-and-bound has proven it."),
        display(
            design,
            f"D(S) &= {tex_matrix(rows.T @ rows)}",
            rf"\det D(S) &= {tex_det(optimum.log_det)}",
        ),
        "Both bounds are at least this, as they must be. The lower of them rules out more.",
    )


def _product(
    moment: Moment, letter: str, length: str, factors: list[str], log_bound: float
) -> list[str]:
    """A bound in symbols, in numbers, and as its value."""
    name = rf"\mathcal{{{letter}}}" + (r"_\alpha" if moment.alpha else "")
    terms = [tex_det(moment.bounds.log_det_forced), *(rf"\cdot {factor}" for factor in factors)]
    return [
        rf"{name} &= \det {_d(moment)} \textstyle\prod (1 + {length}^2)",
        f"&= {tex_wrapped(terms)}",
        rf"&= {tex_det(log_bound)}",
    ]


def _d(moment: Moment) -> str:
    return r"D_\alpha(F)" if moment.alpha else "D(F)"
