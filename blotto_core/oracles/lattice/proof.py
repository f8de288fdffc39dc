"""The prover for cyclic robots: finer and finer lattices, until the goal or the effort is met."""

import contextlib
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...budget import Budget, Stopped
from ...checks import Floats, Ints
from ..problem import Goal, Problem, Proof
from ..search import ranked, search
from .branching import Branching
from .convolution import maximise, pairs
from .grid import divisions
from .prices import affordable_cells, price_bound
from .tables import VECTOR_WORK, Table, covering_table, exact_table
from .tree import Tree, candidate_merges

MOST_SITES = 40  # beyond this no tree is worth its cost, and prices alone give the bound
_MOST_POINTS = 30e6  # in one side's tables; with their padded copies, about 400 MB
_MOST_FINENESS = 8
_CHAINS = 4
_KEPT = 32


class Level(NamedTuple):
    """One lattice. A fineness of 0 means whole robots, whose tables are exact."""

    tree: int
    divisions: tuple[int, ...]
    fineness: int


def prove(problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """Bound the best response of cyclic robots."""
    attempt = _Attempt(problem, known, goal, budget)
    with contextlib.suppress(Stopped):
        attempt.run()
    bound = max(attempt.bound, attempt.found + problem.rounding())
    return Proof(bound, attempt.best.allocations, attempt.work, attempt.recipe, attempt.final)


class _Attempt:
    def __init__(self, problem: Problem, known: Floats, goal: Goal, budget: Budget) -> None:
        self.problem, self.goal, self.budget = problem, goal, budget
        self.best = ranked(problem, known[:_KEPT])
        self.bound = problem.sitewise_bound()
        self.recipe: Mapping[str, Any] = {}
        self.work, self.final = 0.0, False
        self.trees: list[Tree] = []
        self.totals = problem.reach.start.sum(axis=1)
        self.began = budget.elapsed
        self.rng = np.random.default_rng(0)
        # What the last lattice cost, to plan the next: a fine point, and the search over its root.
        self.point_work = VECTOR_WORK * (1 + len(problem.against) / 24)
        self.root_multiple = 1.0

    @property
    def found(self) -> float:
        return float(self.best.scores[0])

    @property
    def done(self) -> bool:
        return self.bound <= self.goal.enough(self.found)

    def run(self) -> None:
        sites, recipe = len(self.problem.game.sites), self.goal.recipe
        if "cells" in recipe:
            self.price(min(recipe["cells"], affordable_cells(self.problem, math.inf)))
        elif sites > 5 and not self.done and not recipe:
            share = 1 if sites > MOST_SITES else 0.3
            self.price(affordable_cells(self.problem, share * self.available()))
        if self.done or sites > MOST_SITES:
            return
        reach = self.problem.reach
        self.trees = [Tree(reach, merges) for merges in candidate_merges(reach, _CHAINS)]
        if level := self.stored(recipe):
            self.search_level(level)
        widths = (reach._most() - reach._least()).mean(axis=1)
        # Start with about eight steps across a site, or with as few as two if that is too dear.
        resolution = 8 * self.totals.sum() / max(widths.sum(), 1e-3 * self.totals.sum(), 1e-300)
        plan, first = self.plan(resolution, resolution / 4, None), True
        while plan and not self.done:
            resolution, level = plan
            level = self.search_level(level, choose_tree=first)
            if not level.fineness:
                return
            error = self.bound - self.found
            wanted = max(self.goal.enough(self.found) - self.found, 1e-9 * error, 1e-300)
            growth = float(np.clip(1.05 * (error / wanted) ** 0.6, 1.2, 2))
            plan, first = self.plan(resolution * growth, resolution * 1.1, level), False

    def available(self) -> float:
        """Return the work left, by the effort allowed and by the clock at this machine's pace."""
        pace = (self.work + 0.1) / (self.budget.elapsed - self.began + 0.1)
        return max(min(self.goal.effort - self.work, 0.9 * pace * self.budget.remaining), 0)

    def price(self, cells: int) -> None:
        bound, work = price_bound(self.problem, cells, self.budget)
        self.work += work
        self.improve(bound, {"cells": cells})

    def improve(self, bound: float, recipe: Mapping[str, Any]) -> None:
        if bound < self.bound:
            self.bound, self.recipe = bound, recipe

    def stored(self, recipe: Mapping[str, Any]) -> Level | None:
        """Return the level that a recipe names, if it is one that could have been planned."""
        if set(recipe) != set(Level._fields):
            return None
        level = Level(recipe["tree"], tuple(recipe["divisions"]), recipe["fineness"])
        exact = self.problem.game.whole and level.divisions == tuple(self.totals)
        usable = (
            level.tree < len(self.trees)
            and [count > 0 for count in level.divisions] == list(self.totals > 0)
            and (0 if exact else 1) <= level.fineness <= _MOST_FINENESS
        )
        return level if usable and _points(self.branching(level)).sum() <= _MOST_POINTS else None

    def branching(self, level: Level) -> Branching:
        steps = np.where(self.totals > 0, self.totals / np.maximum(level.divisions, 1), 1)
        return Branching(self.trees[level.tree], steps, self.budget)

    def plan(self, most: float, least: float, last: Level | None) -> tuple[float, Level] | None:
        """Return the finest affordable level with a resolution from `least` to `most`."""
        resolution = most
        while resolution >= least:
            counts = divisions(self.problem, resolution)
            exact = self.problem.game.whole and 1.5 * counts.sum() >= self.totals.sum()
            counts = self.totals.astype(np.int64) if exact else counts
            level = Level(last.tree if last else 0, tuple(counts.tolist()), 0)
            branching = self.branching(level)
            points = _points(branching)
            convolving = self.root_multiple * pairs(
                branching.tree.merges, branching.low, branching.high
            )
            tabulating = self.point_work * points[: branching.tree.sites].sum()
            fineness = int(np.clip(((convolving + 0.03) / tabulating) ** (1 / 3) + 0.7, 2, 6))
            cost = convolving + tabulating * (2 if exact else fineness**3)
            if points.sum() <= _MOST_POINTS and cost <= self.available():
                return resolution, level._replace(fineness=0 if exact else fineness)
            resolution /= 1.07
        return None

    def search_level(self, level: Level, choose_tree: bool = False) -> Level:
        """Branch on one lattice until that is no longer worth while; return the level used."""
        branching = self.branching(level)
        tables = self.tables(branching, level.fineness)
        if choose_tree and len(self.trees) > 1:
            level = self.tightest(level, tables)
            branching = self.branching(level)
        # The tables lie above the payoff, and no branching gets below them at a known response.
        points = self.best.allocations.transpose(2, 0, 1) / branching.steps
        floor = float(sum(map(Table.interpolate, tables, points)).max())
        began, met = self.work, []
        steps = branching.run(tables, float(self.problem.game.weights.sum()))
        for count, step in enumerate(steps, 1):
            self.work += step.work
            self.improve(step.bound + self.problem.rounding(), level._asdict())
            met.append(step.allocation)
            if count & (count - 1) == 0:
                self.polish(met)
            floor = max(floor, step.floor)
            hopeless = level.fineness and floor > self.goal.enough(self.found)
            if self.done or self.work >= self.goal.effort:
                break
            if hopeless and step.bound - floor < 0.5 * (floor - self.found):
                break
        else:
            self.final = not level.fineness
        self.polish(met)
        root = pairs(branching.tree.merges, branching.low, branching.high)
        self.root_multiple = float(np.clip((self.work - began) / (root + 2e-3), 1, 10))
        return level

    def tables(self, branching: Branching, fineness: int) -> list[Table]:
        tables, began = [], self.work
        for site in range(branching.tree.sites):
            low, high, steps = branching.low[:, site], branching.high[:, site], branching.steps
            if fineness:
                values, work = covering_table(
                    self.problem, site, low * steps, steps, high - low, fineness, self.budget
                )
                tables.append(Table(values, low))
            else:
                tables.append(Table(exact_table(self.problem, site, low, high, self.budget), low))
                work = 1e-9 * tables[-1].values.size * len(self.problem.against)
            self.work += work
        if fineness:
            fine = fineness**3 * sum(table.values.size for table in tables)
            self.point_work = min((self.work - began) / fine, self.point_work)
        return tables

    def tightest(self, level: Level, tables: list[Table]) -> Level:
        """Return the level with the tree whose root bound is least."""
        bounds = []
        for index, tree in enumerate(self.trees):
            branching = self.branching(level._replace(tree=index))
            limits: tuple[Ints, Ints] = branching.low, branching.high
            if index and (
                pairs(tree.merges, *limits) > self.available() / 4
                or _points(branching).sum() > _MOST_POINTS
            ):
                continue
            bound, _, work = maximise(tables, tree.merges, *limits, self.budget)
            bounds.append((round(bound / self.problem.game.weights.sum(), 4), work, index))
            self.work += work
        return level._replace(tree=min(bounds)[2])

    def polish(self, met: list[Floats]) -> None:
        """Turn the latest maximisers into reachable responses, and forget the rest."""
        if not met:
            return
        nearest = np.array([self.problem.reach._nearest(np.maximum(m, 0)) for m in met[-8:]])
        climbed = search(self.problem, nearest.repeat(2, axis=0), self.rng, self.budget)
        merged = np.concatenate([self.best.allocations, nearest, climbed.allocations])
        best = ranked(self.problem, merged)
        self.best = best._replace(allocations=best.allocations[:_KEPT], scores=best.scores[:_KEPT])
        self.work += climbed.work + best.work
        met.clear()


def _points(branching: Branching) -> Floats:
    """Return the size of each tree node's table."""
    return (branching.high - branching.low + 1.0).prod(axis=0)
