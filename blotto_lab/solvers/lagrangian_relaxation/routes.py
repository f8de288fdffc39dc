"""What the robots earn if each is paid a site's price for every step that it ends there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints
from blotto_core.model.flows import Arcs

from ...compiled.kernels import kernel
from ...compiled.network import CompiledNetwork


class Routes(NamedTuple):
    """A network as kernels read it. Its sources and sites are in the order of time.

    Types that pay by their total strength are one *good*, with one price. Others are one each.
    """

    arcs: Arcs
    onward: Ints
    usable: NDArray[np.bool_]  # types x arcs
    good: Ints  # of each type
    supply: Floats  # types x sources, counted in the good


def routes_for(network: CompiledNetwork, supply: Floats, goods: int) -> Routes:
    """There is one good, or one for each type."""
    good = np.arange(network.types) % goods
    usable = np.array(network.usable, order="C")
    return Routes(network.arcs, network.onward, usable, good, np.array(supply, float, order="C"))


def earnings(routes: Routes, prices: Floats) -> float:
    """Return the most that all robots can earn at these prices (sites, goods). None is negative."""
    dearest = np.zeros(routes.supply.shape)
    _dearest_routes(routes, np.array(prices, order="C"), dearest)
    return float((routes.supply * dearest).sum())


@kernel(_nrt=False)
def _dearest_routes(routes: Routes, prices: Floats, dearest: Floats) -> None:
    arcs, onward, usable, goods, _ = routes
    for kind, good in enumerate(goods):
        for source in range(dearest.shape[1] - 1, -1, -1):
            for arc in range(arcs.first_out[source], arcs.first_out[source + 1]):
                site = arcs.site[arc]
                if usable[kind, arc]:
                    later = dearest[kind, onward[site]] if onward[site] >= 0 else 0.0
                    dearest[kind, source] = max(dearest[kind, source], prices[site, good] + later)
