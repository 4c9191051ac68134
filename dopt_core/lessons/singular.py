"""What happens as α → 0: Example 3.5's closed forms, Lemmas 3.4 to 3.8, and the exact limit."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.bounds import forced_rank, spectral_limit
from dopt_core.lessons.curves import Curve, sweep_alpha
from dopt_core.lessons.moment import ALPHA_STOPS, Moment
from dopt_core.lessons.notation import display, paragraphs, tex_det, tex_list, tex_number, tex_power
from dopt_core.lessons.optimum import Optimum
from dopt_core.lessons.scenario import SINGULAR, Scenario
from dopt_core.wording import counted

PAPER_EXTRA = 2


@dataclass(frozen=True, eq=False)
class Perturbation:
    """How far det D_α(S) lies above det D(S), for one design S."""

    eigenvalues: Floats
    """Of D(S)⁻¹ D(N) / n."""
    printed_slope: float
    """The paper's v̄² with σ² = 1. Its sum of leverages is always m, so this is m / n."""

    @property
    def slope(self) -> float:
        """The limit of relative error / α."""
        return float(self.eigenvalues.sum())

    def relative_error(self, alpha: float) -> float:
        return math.expm1(np.log1p(alpha * self.eigenvalues).sum())


def perturbation(moment: Moment, optimum: Optimum) -> Perturbation:
    problem = moment.problem
    # D(N) = I for whitened rows.
    singular_values = np.linalg.svd(problem.whitened.rows[list(optimum.rows)], compute_uv=False)
    count = problem.row_count
    return Perturbation(1 / (count * singular_values**2), problem.column_count / count)


def closed_forms(moment: Moment) -> dict[str, Curve]:
    """The paper's formulas for H_α and S_α. Empty unless the problem is the paper's."""
    if (moment.scenario, moment.extra) != (SINGULAR, PAPER_EXTRA):
        return {}
    return {
        "hadamard": {
            a: math.log(7 + 8 / (3 * a) + 15 * a / 4 + 9 * a**2 / 16) for a in ALPHA_STOPS
        },
        "spectral": {a: math.log(9 * (4 + a) ** 2 / 16) for a in ALPHA_STOPS},
    }


def closed_form_disagreement(moment: Moment) -> float:
    """The greatest relative difference between computed and closed forms, over the slider."""
    sweep, formulas = sweep_alpha(moment.scenario, moment.extra), closed_forms(moment)
    pairs = [(sweep.hadamard, formulas["hadamard"]), (sweep.spectral, formulas["spectral"])]
    return max(abs(math.expm1(ours[a] - theirs[a])) for ours, theirs in pairs for a in ALPHA_STOPS)


def factor_curves(moment: Moment) -> dict[str, Curve]:
    """Each bound is det D_α(F) times a product: that determinant, and the two products."""
    sweep = sweep_alpha(moment.scenario, moment.extra)
    forced = sweep.log_det_forced
    return {
        "hadamard": {alpha: sweep.hadamard[alpha] - forced[alpha] for alpha in forced},
        "spectral": {alpha: sweep.spectral[alpha] - forced[alpha] for alpha in forced},
        "forced": forced,
    }


def hadamard_order(moment: Moment) -> int:
    """Hadamard's product grows as 1/α to this power: once for each row used outside F's span."""
    problem = moment.problem
    rank = forced_rank(problem)
    additions = np.eye(problem.row_count, dtype=np.int64)[problem.upper > problem.lower]
    outside = sum(
        forced_rank(replace(problem, lower=problem.lower + row)) > rank for row in additions
    )
    return min(outside, moment.extra)


def explain_closed_forms(scenario: Scenario) -> str:
    moment = Moment(scenario, PAPER_EXTRA)
    if not closed_forms(moment):
        return "The paper's closed forms are for its own X and F, so they are not drawn."
    return (
        r"At $s = 3$ the lines are the paper's $\mathcal{S}_\alpha = 9(4 + \alpha)^2/16$ and "
        r"$\mathcal{H}_\alpha = 7 + 8/(3\alpha) + 15\alpha/4 + 9\alpha^2/16$. The markers are "
        f"computed, and agree to a relative ${tex_number(closed_form_disagreement(moment), 1)}$."
    )


def explain_perturbation(moment: Moment, error: Perturbation) -> str:
    now = tex_number(error.relative_error(moment.alpha), 3)
    return paragraphs(
        r"Adding $\alpha$ raises every design's determinant a little. For small $\alpha$ the "
        r"relative error is proportional to $\alpha$ (Lemma 3.4). For the optimal design $S$:",
        display(
            r"\text{error} &= \det D_\alpha(S) / \det D(S) - 1",
            r"&\approx \tfrac{\alpha}{n} \operatorname{tr}\big(D(S)^{-1} D(N)\big)",
            rf"&= {tex_number(error.slope)}\, \alpha",
        ),
        rf"At $\alpha = {tex_number(moment.alpha)}$ the error is ${now}$. So accuracy asks for a "
        r"small $\alpha$, and a useful bound has to survive that.",
    )


@lru_cache(maxsize=256)
def explain_convergence(moment: Moment) -> str:
    missing, order = moment.scenario.missing_dimensions, hadamard_order(moment)
    if not missing:
        return (
            r"Here $D(F)$ is nonsingular, so no factor vanishes or blows up, and both bounds "
            r"settle at their values for $\alpha = 0$. Force fewer rows to see them part."
        )
    shrinks = _alpha_to(missing)
    outcome = (
        rf"That is too fast to cancel, so $\mathcal{{H}}_\alpha$ blows up like "
        rf"$1/{_alpha_to(order - missing)}$."
        if order > missing
        else r"That cancels too, so for this $s$, $\mathcal{H}_\alpha$ also stays finite."
    )
    return paragraphs(
        r"Each bound is $\det D_\alpha(F)$ times a product. The forced rows miss "
        f"{counted(missing, 'direction')}, so the determinant shrinks like ${shrinks}$ "
        "(Lemma 3.6).",
        f"**Spectral:** one axis blows up for each missing direction, so the product grows like "
        rf"$1/{shrinks}$ (Lemma 3.7). The two cancel, and $\mathcal{{S}}_\alpha$ stays finite "
        "(Proposition 3.8).",
        "**Hadamard:** every row that leans into a missing direction blows up. The bound uses "
        rf"{order} of them, so its product grows like $1/{_alpha_to(order)}$. " + outcome,
    )


@lru_cache(maxsize=256)
def explain_limit(moment: Moment) -> str:
    limit = spectral_limit(moment.problem)
    used = limit.eigenvalues[: limit.factor_count].tolist()
    product = "".join(rf" \cdot {tex_number(value)}" for value in used)
    columns = moment.problem.column_count
    return paragraphs(
        r"The paper leaves open how to find the limit of $\mathcal{S}_\alpha$ exactly. Whiten by "
        r"$E$, all the rows allowed, instead of by $F$: solve $D(F)\,v = \mu\, D(E)\,v$ for "
        r"${\mu_1 \ge \dots \ge \mu_m}$. Each $\mu$ is ${1/(1 + s_i^2)}$ for one axis, so with "
        "$m$ columns and $r$ rows to add,",
        display(r"\mathcal{S} = \det D(E) \cdot \mu_1 \cdots \mu_{m - r}"),
        r"This needs no inverse of $D(F)$ and is continuous in it, so it is the limit, for any "
        rf"matrix. Here $m = {columns}$ and $r = {moment.extra}$"
        + (":" if used else r", so no $\mu$ is left in the product:"),
        display(
            rf"\mu &= {tex_list(limit.eigenvalues)}",
            r"\lim_{\alpha \to 0} \mathcal{S}_\alpha &= "
            + (f"{tex_det(limit.log_det_allowed)}{product}" if used else r"\det D(E)")
            + f" = {tex_det(limit.log_bound)}",
        ),
    )


def _alpha_to(power: int) -> str:
    return tex_power(r"\alpha", power)
