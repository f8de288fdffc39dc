"""One side's equally likely allocations, which follow a gradient on the sites' distributions."""

import numpy as np

from blotto_core.model import Floats, Mix

from ...compiled.network import CompiledNetwork
from ...compiled.simd import Singles
from .. import costs
from .hedge import HedgePlayer
from .moves import BATCH, Particles, Potential, admit, sweep
from .paths import paths_for

_MOMENTUM = 0.7  # of what a turn leaves undone is added to the next; with more, particles swing
# A site's stiffness is one over its learning rate. Hubs and steep payoffs swing unless they are far
# stiffer than the rest.
_FIRST_STIFFNESS = 5.0
_MOST_STIFFNESS = 1000.0
_ADAPTING = 0.03  # about the share by which it changes in a turn
_MOST_UNREST = 2  # times that share, at most
_RESTING = 0.15  # the odds that a type sits a move out, since moving all at once seldom gains
_NOISE = 8192  # random numbers, which the batches take from random positions
_TUNINGS = 2  # of the pricer's messages, before candidates are drawn from them
_COLDEST = 0.001  # the least temperature for that
_COPIES = 4  # of each draw, since draws are dear
_POLISHING = 10  # sweeps in which the copies part ways
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over [0, 1)


class Population:
    """The side's own Hedge player is its `pricer`, for allocations that local moves would miss.

    On a ring of 50 sites, the proved gap is 0.5 % of the weight with pricing, and 2.0 % without.
    """

    def __init__(self, pricer: HedgePlayer, temperature: float, rng: np.random.Generator) -> None:
        self.pricer = pricer
        self.network = pricer.network
        self.grid = pricer.grid
        self.rng = rng
        self.paths = paths_for(self.network)
        self.work = 0.0
        types = pricer.network.types
        self.state = rng.integers(2**63, size=1, dtype=np.uint64)
        self.noise = rng.uniform(-_RESTING * (types > 1), 1 - 1e-6, _NOISE).astype(np.float32)
        self.trials = np.empty((types + 3, BATCH), np.float32)
        self.residual = np.zeros(len(self.grid.site), np.float32)
        self.stiffness = np.full(self.network.sites, _FIRST_STIFFNESS)
        self.become(self._drawn(2 * BATCH, temperature))

    def __len__(self) -> int:
        return self.particles.at.shape[1]

    def become(self, flows: Floats) -> None:
        """Split the sources as these flows (count, types, arcs) do, which fill whole batches."""
        parts = [self._placed(flows[at : at + BATCH], at) for at in range(0, len(flows), BATCH)]
        self.particles = Particles(*(np.concatenate(each, -1) for each in zip(*parts, strict=True)))
        self.counts = 1.0 * np.bincount(self.particles.at.ravel(), minlength=self.grid.first[-1])

    def take_up(self, real: CompiledNetwork, mix: Mix) -> None:
        """Become a sample of a mix in real robots."""
        middles = (np.arange(len(self)) + 0.5) / len(self)
        chosen = mix.allocations[np.searchsorted(mix.probabilities.cumsum(), middles)]
        flows = (real.flows(part).astype(np.float32) for part in real.batches(chosen))
        merged = self.network.types < real.types
        self.become(np.concatenate([f.sum(1, keepdims=True) if merged else f for f in flows]))

    def mix(self, real: CompiledNetwork) -> Mix:
        """Return the particles in real robots. Equal allocations are played as one."""
        flows = self.particles.flows.T
        parts = []
        usual = flows.mean(axis=0)
        arcs = real.arcs
        for part in real.batches(flows):
            # A source that a particle has rounded to nothing splits as it does in the others.
            empty = np.add.reduceat(part, arcs.first_out[:-1], axis=2) == 0
            parts.append(real.arrivals(real.in_proportion(part + usual * empty[..., arcs.source])))
        allocations = real.lawful(np.concatenate(parts))
        keys = np.einsum("kmn,mn->k", allocations, self.rng.random(allocations.shape[1:]))
        _, distinct, counts = np.unique(keys, return_index=True, return_counts=True)
        return Mix(allocations[distinct], counts / counts.sum())

    def double(self) -> None:
        self.particles = Particles(*(np.concatenate([each, each], -1) for each in self.particles))
        self.counts *= 2

    def follow(self, gradient: Singles, calm: float) -> None:
        """Sites stiffen where particles move further than `calm`, and else relax."""
        self.residual *= _MOMENTUM
        self.residual += gradient
        potential = self._potential()
        self._sweep(self.particles, potential)
        unrest = np.minimum(potential.displacement / (calm * len(self)) - 1, _MOST_UNREST)
        adapted = self.stiffness * (1 + _ADAPTING * unrest)
        self.stiffness = np.clip(adapted, self.pricer.least_stiffness, _MOST_STIFFNESS)

    def add_by_pricing(self, temperature: float) -> int:
        """Draw allocations of great residual, polish them, and count those that are let in."""
        potential = self._potential()
        temperature = max(temperature, _COLDEST)
        for _ in range(_TUNINGS):
            self.pricer.learn((1 - _MOMENTUM) * self.residual, 1.0, temperature)
        candidates = self._placed(self._drawn(BATCH, temperature), 0)
        for _ in range(_POLISHING):
            self._sweep(candidates, potential._replace(repulsion=0 * potential.repulsion))
        self.work += costs.PARTICLE_ADMISSION * self.particles.at.size
        return admit(self.particles, candidates, potential, np.zeros(len(self)))

    def _potential(self) -> Potential:
        repulsion = self.stiffness * self.pricer.scales / len(self)
        return Potential(self.grid, self.residual, self.counts, repulsion, 0 * repulsion)

    def _sweep(self, particles: Particles, potential: Potential) -> None:
        movable = self.pricer.movable
        made = sweep(self.paths, movable, particles, potential, self.state, self.noise, self.trials)
        self.work += len(self.trials) * costs.PARTICLE_TRIAL * len(movable) * particles.at.shape[1]
        each = (
            costs.PARTICLE_MOVE + costs.PARTICLE_MOVE_POINT * len(self.counts) / self.network.sites
        )
        self.work += made * each

    def _drawn(self, count: int, temperature: float) -> Floats:
        return self.pricer.draw(count // _COPIES, temperature, self.rng).repeat(_COPIES, axis=0)

    def _placed(self, flows: Floats, first: int) -> Particles:
        """Each particle rounds at its own offset, so that on average no source loses or gains."""
        offsets = 0.001 + 0.998 * ((first + np.arange(len(flows))) * _GOLDEN % 1)
        flows = self.network.rounded(flows, offsets)
        grid = self.grid
        held = self.network.arrivals(flows).T
        positions = (np.minimum(held, grid.top[..., None]) * grid.strides[..., None]).sum(axis=1)
        at = np.minimum(grid.first[:-1, None] + positions.astype(int), grid.first[1:, None] - 1)
        at = at.astype(np.int32, order="C")
        return Particles(flows.T.astype(np.int16, order="C"), held.astype(np.int16, order="C"), at)
