"""Seeded problems on ranges, and their values worked out from the sheet alone."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dopt_core import design

DEGREES = {"linear": 1, "quadratic": 2, "cubic": 3}
ENDS = [(-1, 1), (20, 80), (0.5, 1.7), (2, 12), (-3, 0.25), (1000, 1730)]


@dataclass
class Case:
    ends: dict
    model: str
    criterion: str
    runs: int
    has_category: bool = False
    options: dict = field(default_factory=dict)
    allows: object = lambda sheet: True

    def solve(self, levels=None, **more):
        factors = levels or {name: f"{low}..{high}" for name, (low, high) in self.ends.items()}
        factors = factors | ({"c": ["A", "B"]} if self.has_category else {})
        options = {"criterion": self.criterion, "time_limit": 1} | self.options | more
        return design(factors, self.runs, self.model, **options)

    def coded(self, sheet):
        columns = [(2 * sheet[name] - a - b) / (b - a) for name, (a, b) in self.ends.items()]
        columns += [np.where(sheet["c"] == "B", 1.0, -1.0)] if self.has_category else []
        return np.column_stack(columns)

    def powers(self):
        limits = [range(4)] * len(self.ends) + [range(2)] * self.has_category
        return np.array([p for p in itertools.product(*limits) if sum(p) <= DEGREES[self.model]])

    def merit(self, points, blocks=None):
        """The log of an efficiency, from coded points with the earlier runs among them."""
        powers = self.powers()
        rows = (points[:, None] ** powers).prod(axis=2)
        if blocks is not None:  # The intercept is the mean of the blocks' own means.
            rows = np.c_[pd.get_dummies(blocks).to_numpy(float), rows[:, 1:]]
        count = rows.shape[1] - len(powers) + 1
        sign, log_det = np.linalg.slogdet(rows.T @ rows)
        if sign <= 0 or log_det < -60:
            return -99.0
        if self.criterion == "D":
            return log_det / (len(powers) - (blocks is not None))
        mean = np.eye(len(powers))[:, [0] * count + list(range(1, len(powers)))]
        mean[0] /= count
        covariance = mean @ np.linalg.inv(rows.T @ rows) @ mean.T
        if self.criterion == "A":
            return -math.log(max(np.diag(covariance)[int(blocks is not None) :].sum(), 1e-9))
        sums = powers[:, None] + powers
        moments = (1 - sums % 2) / (sums + 1.0)
        moments[..., len(self.ends) :] = 1 - sums[..., len(self.ends) :] % 2
        return -math.log(max((covariance * moments.prod(axis=2)).sum(), 1e-9))

    def all_runs(self, sheet):
        """Coded, with their blocks."""
        if (prior := self.options.get("prior")) is not None:
            sheet = pd.concat([sheet, prior.assign(block=0) if "block" in sheet else prior])
        return self.coded(sheet), sheet["block"].to_numpy() if "block" in sheet else None

    def value(self, sheet):
        points, blocks = self.all_runs(sheet)
        merit, powers = self.merit(points, blocks), self.powers()
        if self.criterion != "D":
            return math.exp(-merit)
        halves = [(high - low) / 2 for low, high in self.ends.values()] + [0.5] * self.has_category
        return merit * (len(powers) - (blocks is not None)) + 2 * (powers @ np.log(halves)).sum()


def seeded_case(seed):
    random = np.random.default_rng(seed)
    model = random.choice(["linear", "quadratic", "quadratic", "cubic"])
    count = random.integers(1, 3) + (model == "linear")
    ends = {f"x{i}": ENDS[at] for i, at in enumerate(random.permutation(len(ENDS))[:count])}
    case = Case(ends, str(model), "DAI"[seed % 3], 0, model != "cubic" and random.random() < 0.4)
    case.runs = len(case.powers()) + int(random.integers(3))
    if random.random() < 0.3:
        case.options["centre_points"] = 2
        case.runs += 2
    if random.random() < 0.3:
        case.runs += 2
        case.options["blocks"] = [case.runs // 2, case.runs - case.runs // 2]
    if case.has_category and random.random() < 0.6:
        case.options["quota"] = f"c=A: at least {case.runs // 2}"
    if random.random() < 0.3:
        prior = {name: random.uniform(*pair, 2).round(2) for name, pair in ends.items()}
        case.options["prior"] = pd.DataFrame(prior | ({"c": "A"} if case.has_category else {}))
    if count > 1 and case.criterion == "D" and random.random() < 0.7:
        u, v = (f"(2*{n} - {a + b:g})/{b - a:g}" for n, (a, b) in list(ends.items())[:2])
        if random.random() < 0.5:
            case.options["where"] = f"{u} + 0.7*{v} <= 0.83"
            case.allows = lambda x: (x[:, 0] + 0.7 * x[:, 1] <= 0.83 + 1e-12).all()
        else:
            case.options["where"] = f"({u})^2 + ({v})^2 <= 1.2"
            case.allows = lambda x: (np.square(x[:, :2]).sum(axis=1) <= 1.2 + 1e-12).all()
    return case
