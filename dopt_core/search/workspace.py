"""Setting up what one thread's loop works with, from the problem and the method."""

import numpy as np

from dopt_core.search.fates import Fate
from dopt_core.search.kernels.bounding import CREDIT_ACCOUNTS, FIRST_CREDIT, RULES, STEP, Plan
from dopt_core.search.kernels.judge import new_judge
from dopt_core.search.kernels.perturbed import new_whitening
from dopt_core.search.methods import bounds_with, module_of, role_of
from dopt_core.search.prepared import Prepared
from dopt_core.search.snapshot import Side


def new_plan(prepared: Prepared) -> Plan:
    """The loop is compiled for each tuple of workspace types. So every search under a criterion
    gets the same ones, used or not, until it asks for a bound that is compiled on demand."""
    method = prepared.method
    compiled = [
        bound
        for bound in bounds_with("compute", prepared.problem.criterion)
        if bound in method.bounds or not role_of(bound).is_on_demand
    ]
    steps = np.zeros((len(Side), len(method.bounds)), STEP)
    for side in Side:
        order = method.bounds_after_excluding if side == Side.OUT else method.bounds
        for turn, bound in enumerate(order):
            role, is_preferred = role_of(bound), bound in method.preferred
            reward = 0.0 if is_preferred else role.reward
            urgency = -role.urgency if is_preferred and method.reverses_branching else role.urgency
            steps[side, turn] = compiled.index(bound), bound, reward, urgency, is_preferred
    return Plan(
        rules=np.array([tuple(getattr(method, name) for name in RULES.names or ())], RULES),
        steps=steps,
        spaces=tuple(module_of(bound).new_space(prepared) for bound in compiled),
        judge=new_judge(prepared.problem),
        credit=np.full((len(Fate), CREDIT_ACCOUNTS), FIRST_CREDIT),
        bounds=np.full(len(Fate), np.nan),
        urgency=np.zeros(prepared.problem.row_count),
        whitening=new_whitening(prepared.instance),
    )
