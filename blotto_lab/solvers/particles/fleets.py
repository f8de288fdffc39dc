"""A game on a grid, which stands for the real one while the mixes are trained."""

from typing import NamedTuple

import numpy as np

from blotto_core.model import Floats, Ints, Side
from blotto_core.model.boxes import points, strides

from ...compiled.network import CompiledNetwork
from ...compiled.rules import CompiledRule
from ..dual_decomposition.chains import Chains
from .grid import SiteGrid, grid_for


class ScaledCase(NamedTuple):
    """The robots that can move in one case, in spacings."""

    network: CompiledNetwork
    chains: Chains | None  # unless the players have plain prices
    top: Ints  # sites x axes
    grid: SiteGrid
    at: Ints  # where each point lies on the whole fleet's grid


class ScaledFleet(NamedTuple):
    """One side, with a grid that holds all its cases. A known start is a single case."""

    cases: list[ScaledCase]
    chances: Floats | None  # of those, unless the side picks
    garrisons: Floats  # in robots (axes, sites), which every case has
    least: Floats  # in spacings (sites, axes), beyond those
    top: Ints
    grid: SiteGrid


class Scaled(NamedTuple):
    """The grids have an axis for each type, or a single one for their strength."""

    fleets: dict[Side, ScaledFleet]
    rule: CompiledRule
    spacings: Floats
    weights: Floats  # with a mean of 1
    exact: bool  # whether the grid holds an equilibrium
    plain_prices: bool  # whether the players do without the tables of dual decomposition


class Extent(NamedTuple):
    """What a `ScaledCase` is made from."""

    network: CompiledNetwork
    chains: Chains | None
    top: Ints


def by_axis(amounts: Floats, axes: int) -> Floats:
    """Add up the rows of types that share an axis."""
    return amounts.reshape(axes, -1, amounts.shape[-1]).sum(axis=1)


def fleet_of(
    extents: list[Extent],
    chances: Floats | None,
    garrisons: Floats,
    shifts: Ints,
    slopes: Floats,
    spreads: Floats,
) -> ScaledFleet:
    """A case's further garrisons move its points on the fleet's grid by `shifts`."""
    axes = len(garrisons)
    top = (shifts + np.array([extent.top for extent in extents])).max(axis=0)
    least = shifts + np.array([by_axis(extent.network.least, axes).T for extent in extents])
    shared = grid_for(top, axes, slopes, spreads)
    cases = []
    for extent, shift in zip(extents, shifts, strict=True):
        site, amounts = points(shift, shift + extent.top)
        at = shared.first[site] + (amounts * strides(top + 1)[site]).sum(axis=1)
        grid = grid_for(extent.top, extent.network.types, slopes, spreads)
        cases.append(ScaledCase(*extent, grid, at))
    return ScaledFleet(cases, chances, garrisons, least.min(axis=0), top, shared)
