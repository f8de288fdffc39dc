"""What each point of one side's grid earns, against changing chances on the other's."""

from functools import partial

import numpy as np

from blotto_core.model import Floats, Ints, Side, opponent
from blotto_core.model.boxes import points

from ...compiled import simd
from ...compiled.circuits import BATCH, Machine, run, take_ours
from ...compiled.clipped import Clipped
from ...compiled.kernels import kernel
from ...compiled.simd import LANES, Singles
from .. import costs
from .fleets import Scaled
from .grid import SiteGrid, add_within


class Payoffs:
    """`values` are by point, in mean weights. Less than a site must hold has a penalty."""

    def __init__(self, game: Scaled, side: Side) -> None:
        rule = game.rule.seen_by(side)
        fleet = game.fleets[side]
        other = game.fleets[opponent(side)]
        ours = fleet.grid
        theirs = other.grid
        site, own = points(0 * fleet.top, fleet.top)
        their_site, rivals = points(0 * other.top, other.top)
        missing = np.maximum(fleet.least[site] - own, 0)
        rates = game.weights.max() * np.minimum(rule.steepness(np.diag(game.spacings)), 2)
        self.values = np.zeros(len(ours.site), np.float32)
        self.values[: len(site)] -= np.einsum("pm,m", missing, rates)
        self.counted = np.zeros(theirs.first[-1])
        self.work = 0.0
        self.their_sites = theirs.site
        if isinstance(rule, Clipped):
            leads = rule.leads(fleet.garrisons) - rule.leads(other.garrisons)
            leads = np.broadcast_to(leads + (rule.ahead / rule.scales)[:, None], (len(leads), 3))
            self.add = partial(_add_medians, ours, theirs, leads.copy(), rule.scales)
            self.vector_cost = costs.PAYOFFS_VECTOR
        else:
            held = np.array(fleet.garrisons[:, site] + (own * game.spacings).T, order="C")
            their_held = other.garrisons.T[their_site] + rivals * game.spacings
            machine = game.rule.seen_by(opponent(side)).machine()
            self.add = partial(_add_by_circuit, ours, theirs, machine, held, their_held)
            self.vector_cost = costs.PAYOFFS_CIRCUIT_VECTOR * rule.relative_cost
        self.weights = game.weights

    def update(self, chances: Floats, least: float) -> Singles:
        """Take in each chance that has changed by more than `least`; return what that adds."""
        change = np.zeros_like(self.values)
        changes = chances - self.counted
        changed = np.flatnonzero(np.abs(changes) > least)
        self.counted[changed] = chances[changed]
        gains = changes[changed] * self.weights[self.their_sites[changed]]
        vectors = self.add(changed, gains, change)
        self.values += change
        self.work += (
            costs.PAYOFFS_CALL + costs.PAYOFFS_POINT * len(change) + self.vector_cost * vectors
        )
        return change


@kernel(_nrt=False)
def _add_medians(
    ours: SiteGrid,
    theirs: SiteGrid,
    garrisons: Floats,
    scales: Floats,
    changed: Ints,
    gains: Floats,
    out: Singles,
) -> int:
    """Add each gain times our shares against its point. `garrisons` has those robots' leads."""
    size = len(ours.site)
    vectors = 0
    for index, point in enumerate(changed):
        site = theirs.site[point]
        gain = simd.full(gains[index])
        first = simd.full(theirs.leads[0, point] - garrisons[site, 0])
        second = simd.full(theirs.leads[1, point] - garrisons[site, 1])
        third = simd.full(theirs.leads[2, point] - garrisons[site, 2])
        for at in range(ours.first[site], ours.first[site + 1], LANES):
            a = simd.subtract(simd.load(ours.leads, at), first)
            b = simd.subtract(simd.load(ours.leads, size + at), second)
            c = simd.subtract(simd.load(ours.leads, 2 * size + at), third)
            median = simd.maximum(simd.minimum(a, b), simd.minimum(simd.maximum(a, b), c))
            median = simd.multiply(median, simd.full(scales[site]))
            share = simd.minimum(simd.maximum(median, simd.full(-1)), simd.full(1))
            add_within(ours, site, at, gain, share, out)
            vectors += 1
    return vectors


@kernel(_nrt=False)
def _add_by_circuit(
    ours: SiteGrid,
    theirs: SiteGrid,
    machine: Machine,
    own: Floats,
    rivals: Floats,
    changed: Ints,
    gains: Floats,
    out: Singles,
) -> int:
    """Do the same for any rule. It is their circuit that runs, so its shares are taken off."""
    count = 0
    for index, point in enumerate(changed):
        site = theirs.site[point]
        gain = gains[index]
        begin = ours.first[site]
        end = ours.first[site + 1]
        take_ours(machine, site, rivals[point], end - begin)
        for start in range(begin, end, BATCH):
            shares = machine.registers[-1]
            row = out[start:]
            for k in range(run(machine, own, start, end)):
                row[k] -= gain * shares[k]
        count += end - begin
    return count // LANES
