"""Faint priors, precise sensors, wide models, and covariance matrices."""

import itertools
import math

import numpy as np
import pytest

import dopt_core
from dopt_core.problem import Problem
from dopt_core.search import steering
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings


def best_minor(gram, size):
    every = np.array(list(itertools.combinations(range(len(gram)), size)))
    return np.linalg.slogdet(gram[every[:, :, None], every[:, None, :]])[1].max()


@pytest.mark.parametrize("scale", [1e-3, 1e-6, 1e-8, 1e-12, 1e-16, 1e-40])
@pytest.mark.parametrize("seed", range(3))
def test_a_faint_prior_at_any_scale(scale, seed):
    rows = np.random.default_rng(seed).standard_normal((30, 5))
    result = dopt_core.solve(rows, 4, prior=scale * np.eye(5))
    best = best_minor(rows @ rows.T + scale**2 * np.eye(30), 4) + 2 * math.log(scale)
    assert result.status == "optimal" and result.bound_calls < 1000
    assert result.log_det == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("noise", [1e-2, 1e-5, 1e-9, 1e-14])
def test_precise_sensors(noise):
    prior = np.random.default_rng(0).standard_normal((40, 30))
    result = dopt_core.solve(np.eye(30) / noise, 4, prior=prior)
    information = prior.T @ prior
    gain = best_minor(np.eye(30) + np.linalg.inv(information) / noise**2, 4)
    assert result.status == "optimal" and result.bound_calls < 1000
    assert result.log_det == pytest.approx(np.linalg.slogdet(information)[1] + gain, abs=1e-6)


@pytest.mark.parametrize("criterion", "DA")
def test_a_wide_model_gets_a_high_floor_from_its_root(criterion):
    a, b, x = np.indices((8, 8, 11)).reshape(3, -1)
    indicators = np.column_stack([np.eye(8)[a], np.eye(8)[b, 1:]])
    rows = np.column_stack([indicators * (x[:, None] / 5 - 1) ** power for power in range(3)])
    problem = Problem.create(rows, 1536, max_replicates=None, criterion=criterion)
    search = Search(problem, Settings(gap=2e-3))
    search.advance(subproblems=1)
    assert search.result().efficiency_bound > 0.995


def test_subproblems_that_miss_a_direction_are_fathomed():
    """On a grid, excluding a row often leaves the weights, or all the rows, singular."""
    points = np.array(list(itertools.product((-1.0, 1.0), repeat=6)))
    products = [a * b for a, b in itertools.combinations(points.T, 2)]
    rows = np.column_stack([np.ones(64), points, *products])
    search = Search(Problem.create(rows, 28, max_replicates=None), Settings())
    assert search.advance(subproblems=10_000) and search.result().status == "optimal"


@pytest.mark.parametrize("size", [5, 9, 13])
def test_auditions_change_no_answer_and_repeat_exactly(size, monkeypatch):
    monkeypatch.setattr(steering, "_AUDITIONS", ((1e4, False), (2e5, True)))
    points = np.random.default_rng(size).random((17, 2))
    covariance = np.exp(-np.linalg.norm(points[:, None] - points, axis=2))
    rows = 100 * np.linalg.cholesky(covariance)
    first, second = (dopt_core.solve(rows, size, prior=np.eye(17)) for _ in range(2))
    assert first.log_det == pytest.approx(best_minor(np.eye(17) + rows @ rows.T, size), abs=1e-6)
    assert (first.rows, first.bound_calls) == (second.rows, second.bound_calls)
