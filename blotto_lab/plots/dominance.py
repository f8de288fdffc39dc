"""Cyclic dominance at one site: elimination, and the surfaces of equal margin in 3-D."""

import itertools
from typing import Any

import numpy as np
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import ArrayLike

from blotto_core.model import Floats, checks
from blotto_core.model.outcome_interface import Cyclic
from blotto_core.model.robots import titles

from .style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    YELLOW,
    Figure,
    Given,
    blank,
    given_panels,
    legend,
    lighter,
    styled,
)

_FORM_COLOURS = (RED, GREEN, YELLOW)
_CUBE = [(sign * axis, 1.0) for axis in np.eye(3) for sign in (1, -1)]
Limit = tuple[Floats, float]  # normal @ point <= offset


@styled
def elimination(robots: Cyclic, difference: ArrayLike) -> Figure:
    """Draw what is left at a site after each cancellation."""
    steps = robots.elimination_steps(difference)
    figure = blank(2.3 * len(steps) + 0.5, 2.6)
    panels = figure.subplots(1, len(steps), sharey=True, squeeze=False)[0]
    for number, (axes, left) in enumerate(zip(panels, steps, strict=True)):
        bars = axes.bar(robots.names or ["1", "2", "3"], left, color=np.where(left > 0, RED, BLUE))
        axes.bar_label(bars, fmt="{:zg}", padding=2)
        axes.axhline(0, color=INK, lw=0.8)
        title = f"after step {number}" if number else "after like types cancel"
        axes.set(title=title, xlabel="robot type")
        axes.margins(y=0.2)
    panels[0].set_ylabel("red's robots less blue's")
    return figure


@styled
def outcome_interface(robots: Cyclic) -> Figure:
    """Draw where each form is the median, with the forms' zero planes; and the interface."""
    figure = blank(9, 4.7)
    forms = robots.forms
    faces = []
    planes = []
    pieces = []
    for form, colour in enumerate(_FORM_COLOURS):
        for wedge in _median_of(forms, form):
            faces += [(_cut(wall, _CUBE + wedge), colour) for wall in _CUBE]
            pieces.append((_cut((forms[form], 0), _CUBE + wedge), colour))
        planes.append((_cut((forms[form], 0), _CUBE), colour))
    left = _cube(
        figure.add_subplot(121, projection="3d"),
        robots,
        "(a) Where each form is the median (walls),\nand where it is zero (outlines)",
    )
    # The three far walls show the regions, which all meet along one line through the origin.
    far = [(face, lighter(colour, 0.55)) for face, colour in faces if _is_far(face)]
    _fill(left, far, alpha=0.9)
    for polygon, colour in planes:
        left.plot(*np.vstack([polygon, polygon[:1]]).T, color=INK, lw=2.6, zorder=5)
        left.plot(*np.vstack([polygon, polygon[:1]]).T, color=colour, lw=1.7, zorder=6)
    title = "(b) The outcome interface: median = 0\n(red wins on the near side)"
    _fill(_cube(figure.add_subplot(122, projection="3d"), robots, title), pieces)
    handles = [Patch(fc=c, ec=INK, lw=0.5, label=f"g{n}") for n, c in enumerate(_FORM_COLOURS, 1)]
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure


@styled
def utility_surfaces(
    robots: Cyclic, threshold: float, extent: float = 1.0, *, ax: Given = None
) -> Figure:
    """Draw where a site is won outright, tied and lost outright, for leads up to `extent`.

    `ax` needs `projection="3d"`.
    """
    level = checks.positive(threshold, "threshold") / checks.positive(extent, "extent")
    if ax is None:
        figure = blank(5.6, 5.2)
        axes = figure.add_subplot(projection="3d")
    else:
        figure, [axes] = given_panels(ax, 1, "3d")
    forms = robots.forms
    surfaces = {
        "median = C: utility 1 from here up": (level, RED),
        "median = 0: utility 0": (0.0, GREY),
        "median = \N{MINUS SIGN}C: utility \N{MINUS SIGN}1 from here down": (-level, BLUE),
    }
    pieces = [
        (extent * _cut((forms[form], offset), _CUBE + wedge), colour)
        for offset, colour in reversed(surfaces.values())
        for form in range(3)
        for wedge in _median_of(forms, form)
    ]
    _cube(axes, robots, f"The utility at a site, for C = {threshold:g}", extent, -12)
    for piece in pieces:  # from below to above, which is how they hide one another
        _fill(axes, [piece], alpha=0.8)
    handles = [Patch(fc=colour, label=label) for label, (_, colour) in surfaces.items()]
    legend([axes], ax, handles, loc="outside lower center")
    return figure


def _median_of(forms: Floats, form: int) -> list[list[Limit]]:
    """Return the two wedges in which one form lies between the others."""
    others = itertools.permutations(np.delete(forms, form, axis=0))
    return [[(below - forms[form], 0.0), (forms[form] - above, 0.0)] for below, above in others]


def _cut(plane: Limit, limits: list[Limit]) -> Floats:
    """Return the polygon of a plane that keeps all the limits."""
    normal, offset = plane
    across = 10 * np.linalg.svd(normal[None])[2][1:]
    square = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]])
    polygon = normal * offset / (normal @ normal) + square @ across
    for direction, most in limits:
        excess = polygon @ direction - most - 1e-12
        kept = []
        for here, there in zip(range(len(polygon)), np.roll(range(len(polygon)), -1), strict=True):
            if excess[here] <= 0:
                kept.append(polygon[here])
            if excess[here] * excess[there] < 0:
                share = excess[here] / (excess[here] - excess[there])
                kept.append(polygon[here] + share * (polygon[there] - polygon[here]))
        polygon = np.array(kept).reshape(-1, 3)
    return polygon


def _is_far(face: Floats) -> bool:
    return len(face) > 2 and bool(np.isclose(face, -1).all(axis=0).any())


def _cube(axes: Any, robots: Cyclic, title: str, extent: float = 1.0, azimuth: float = 22) -> Any:
    axes.computed_zorder = False
    ticks = [-0.8 * extent, 0, 0.8 * extent]
    for kind, name in zip(titles(robots), "xyz", strict=True):
        along = {"lim": (-extent, extent), "ticks": ticks, "label": f"red's lead in {kind}"}
        axes.set(**{name + key: value for key, value in along.items()})
    axes.xaxis.labelpad = 12  # this axis is foreshortened
    axes.set_title(title)
    axes.view_init(elev=20, azim=azimuth)
    axes.set_box_aspect((1, 1, 1), zoom=0.86)
    return axes


def _fill(axes: Any, pieces: list[tuple[Floats, Any]], alpha: float = 0.9) -> None:
    shown = [piece for piece in pieces if len(piece[0]) > 2]
    if shown:
        polygons, colours = zip(*shown, strict=True)
        axes.add_collection3d(
            Poly3DCollection(polygons, facecolors=colours, edgecolors=INK, lw=0.5, alpha=alpha)
        )
