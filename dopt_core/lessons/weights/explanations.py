"""A short account, in Markdown, of each thing that the default method adds to the paper's."""

from functools import cache

import numpy as np

from dopt_core import bounds
from dopt_core.formatting import format_det
from dopt_core.lessons.notation import rows_in_words
from dopt_core.lessons.weights import cases, plane


def relaxation() -> str:
    return r"""
Give each row a weight $w_i$, a fractional number of runs, and let $D(w) = \sum w_i x_i^\top x_i$.
Every design is a choice of weights, so none beats the best weights. We need not find those. Let
$g_i = x_i D(w)^{-1} x_i^\top$, the variance of the prediction at row $i$. Deal the $s$ runs to the
largest $g$ first, as far as the caps allow, and call their total $T$. As $\log\det$ is concave,
every design has

$$
\log\det D(S) \le \log\det D(w) + m \log (T/m)
$$

at **any** weights $w$. So the solver moves weight from a low $g$ to a high one, and stops as soon
as the bound fathoms. At the best weights $T = m$, the number of columns, and the last term is 0.

This is Welch's second bound, which the paper sets aside as too slow to compute.
"""


@cache
def tightening() -> str:
    problem, design = plane.problem(True), plane.rounded_design()
    at, incumbent = bounds.tangent(problem, plane.optimum(True).weights), problem.log_det(design)
    row = int(np.argmin(at.variances))
    removed = np.flatnonzero((at.log_bounds_if_moved < incumbent) & (at.fill == 0))
    return rf"""
Let $\tau$ be the last $g$ that counts in $T$. A design that takes a row which $T$ skips, or drops
one which it counts, has a log bound that is lower by at least

$$
(m/T)\,|g_i - \tau|
$$

If that is below the incumbent, the row is settled without a branch. Among the seven points, taking
row {row + 1} lowers the bound from {format_det(at.log_bound)} to
{format_det(at.log_bounds_if_moved[row])}, and the incumbent has {format_det(incumbent)}. One bound
call removes {rows_in_words(tuple(removed))}.
"""


@cache
def further_bounds() -> dict[str, tuple[str, str]]:
    """A title and a text, by the name of the cause in the live search's chart."""
    return {
        "factorisation": ("The factorisation bound", _factorisation()),
        "complement": ("The complement", _complement()),
        "linx": ("The linx bound", _LINX),
        "balance": ("Balanced blocks", _balance()),
        "parity": ("Parity of two-level designs", _parity()),
    }


def _factorisation() -> str:
    case = cases.SPECTRAL_WINS
    return f"""
The relaxation lets $r$ runs spread over all $m$ directions, where whole runs reach only $r$ of
them. That is how it got {format_det(case.relaxed.log_bound)} above, against an optimum of
{format_det(case.optimum)}. This bound keeps the weights, but gathers the small eigenvalues of what
they add, so that only $r$ are left. The solver uses it when fewer runs remain than there are
columns.
"""


def _complement() -> str:
    problem = cases.RELAXATION_WINS.problem
    left_out = tuple(sorted(set(range(problem.row_count)) - set(cases.RELAXATION_WINS.best.rows)))
    whole, share = cases.complement_identity(problem, left_out)
    return rf"""
To choose most of the rows is to choose the few, $R$, to leave out. With
${{H = X D(N)^{{-1}} X^\top}}$ for all rows $N$,

$$
\det D(S) = \det D(N) \cdot \det (I - H)[R, R]
$$

In Example 3.2, leaving out {rows_in_words(left_out)} gives {format_det(whole)} ×
{format_det(share)} = {format_det(whole + share)}. Few choices are where the factorisation bound
is strong, so the solver applies it to $R$.
"""


_LINX = r"""
A subproblem picks $r$ rows and columns of $C = I + X D(F)^{-1} X^\top$. If the diagonal $W$
marks them with ones, then for any $\gamma > 0$ twice the log det of that block is

$$
\log\det(\gamma\, C W C + I - W) - r \log\gamma
$$

This is concave in $W$, so its maximum over fractions is a bound, Anstreicher's. It weighs the rows
taken and those left out at once, and helps most when about half are taken.
"""


def _balance() -> str:
    blocks = cases.BALANCED_BLOCKS
    eigenvalues = cases.treatment_eigenvalues(blocks)
    names = ", ".join("".join(sorted("ABCDEFG"[level] for level in block)) for block in blocks)
    return f"""
Compare $v$ treatments in $b$ blocks of $k < v$ runs. The relaxation puts a fraction of every
treatment in every block, so it proves nothing. But the treatments' information matrix has trace at
most $b(k - 1)$, and its $v - 1$ eigenvalues are at best equal. They are equal when every pair meets
equally often. The blocks {names} do that: all {len(eigenvalues)} eigenvalues are
{eigenvalues.min():.3f}, so the design is optimal with no search.
"""


def _parity() -> str:
    case = cases.TWO_LEVELS
    return rf"""
Two columns of ±1 cannot be orthogonal in an odd number of runs $N$, nor three unless 4 divides
$N$. Fractions of runs always can. With {case.problem.runs} runs and {case.problem.column_count}
columns the relaxation gives {format_det(case.relaxed.log_bound)}, yet the best design has
{format_det(case.optimum)}. That is just what this table allows, so it needs no search.

| $N$ mod 4 | $\det X^\top X$ is at most |
| --- | --- |
| 0 | $N^m$ |
| 1 or 3 | $(N-1)^{{m-1}} \allowbreak{{(N-1+m)}}$ |
| 2, with $m$ even | $(N-2)^{{m-2}} \allowbreak{{(N-2+m)^2}}$ |
| 2, with $m$ odd | $(N-2)^{{m-2}} \allowbreak{{(N-1+m)}}\allowbreak{{(N-3+m)}}$ |
| 3, with ${{N \ge 2m - 5}}$ | $(N+1)^{{m-1}} \allowbreak{{(N+1-m)}}$ |
"""
