"""Figures for any game or result. Each function returns a figure or an animation for `save`.

Those that take `ax` draw on these axes, one for each panel, and return the figure that has them.
"""

from .answers import fleet_bounds, start_map
from .boxes import baseline_boxes
from .changes import sensitivity_map
from .dominance import elimination, outcome_interface, utility_surfaces
from .explorer import explorer
from .history import convergence, convergence_and_time
from .maps import allocation_map, allocation_maps, chance_map, graph_maps, moves_map, overview
from .outcomes import outcome_bars
from .plans import plan_animation, plan_strip
from .plays import play_animation, play_strip
from .simplex import simplices
from .style import publish, save

__all__ = [
    "allocation_map",
    "allocation_maps",
    "baseline_boxes",
    "chance_map",
    "convergence",
    "convergence_and_time",
    "elimination",
    "explorer",
    "fleet_bounds",
    "graph_maps",
    "moves_map",
    "outcome_bars",
    "outcome_interface",
    "overview",
    "plan_animation",
    "plan_strip",
    "play_animation",
    "play_strip",
    "publish",
    "save",
    "sensitivity_map",
    "simplices",
    "start_map",
    "utility_surfaces",
]
