"""One look for every figure, in Okabe and Ito's colour-blind-safe palette; and saving."""

import functools
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib
import matplotlib.figure
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.text import Text

from blotto_core.model import InputError

from ..io.text import PathLike, write_atomically
from .film import Animation
from .fonts import MAIN, without_glyph_warnings
from .lettering import prepare_texts

RED = "#D55E00"
BLUE = "#0072B2"
GREEN = "#009E73"
YELLOW = "#F0E442"
ORANGE = "#E69F00"
SKY = "#56B4E9"
PURPLE = "#CC79A7"
GREY = "#BBBBBB"
INK = "#222222"
SIDE_COLOURS = {"red": RED, "blue": BLUE}
LEADERS = (RED, GREY, BLUE)
TYPE_COLOURS = (PURPLE, GREEN, ORANGE, SKY, INK)

_SETTINGS: dict[Any, Any] = {
    **sns.axes_style("ticks"),
    **sns.plotting_context("paper", font_scale=1.05),
    "font.family": MAIN,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.parse_math": False,  # a site may be named "$5 to $10"
    "pdf.fonttype": 42,
    "svg.hashsalt": "blotto",
}
# Without dates, the same figure gives the same file.
_METADATA: dict[str, Any] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
_LONG_LABEL = 25  # letters: two such side by side are wider than a panel

P = ParamSpec("P")
T = TypeVar("T")
Given = Axes | Sequence[Axes] | None  # a caller's axes to draw on


def styled(function: Callable[P, T]) -> Callable[P, T]:
    """Draw in this style, and leave the caller's own settings as they are."""

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        with matplotlib.rc_context(_SETTINGS):
            made = function(*args, **kwargs)
            if (ax := kwargs.get("ax")) is not None:
                for axes in np.ravel(np.array(ax, object)):
                    prepare_texts(axes)
            elif isinstance(made, Figure):
                prepare_texts(made)
            return made

    return wrapper


class Figure(matplotlib.figure.Figure):
    """A figure that shows itself in a notebook, with no need of pyplot or a screen."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", 100)

    def __repr__(self) -> str:
        return "<Figure>"


def blank(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def given_panels(ax: Given, count: int, kind: str = "rectilinear") -> tuple[Figure, list[Axes]]:
    """Return the caller's figure and axes, of which there must be one for each panel."""
    panels = list(np.ravel(np.array(ax, object)))
    if not all(isinstance(axes, Axes) for axes in panels):
        raise InputError(f"ax must be matplotlib's Axes, not {type(ax).__name__}")
    if len(panels) != count:
        raise InputError(f"this plot needs {count} axes in ax, one a panel, not {len(panels)}")
    if any((axes.name == "3d") != (kind == "3d") for axes in panels):
        raise InputError(f"this plot needs axes with projection={kind!r}")
    figure = panels[0].figure
    return figure.figure, panels  # the whole one, if that is a part


def legend_below(axes: Axes, handles: list[Any], columns: int, **spacing: Any) -> None:
    spacing = spacing or {"columnspacing": 1, "handlelength": 1.4}
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
    axes.legend(handles=handles, ncols=columns, **below, **spacing)


def legend(panels: Sequence[Axes], ax: Given, handles: list[Any], **placing: Any) -> None:
    """Give a figure of ours one legend. In a caller's figure, it goes under the last panel."""
    last = panels[-1]
    if ax is None:
        last.figure.legend(handles=handles, **placing)
        return
    columns = 1 if any(len(handle.get_label()) > _LONG_LABEL for handle in handles) else 2
    below_ticks = {"borderaxespad": 5} if last.axison or last.name == "3d" else {}
    legend_below(last, handles, columns, **below_ticks)


def lighter(colour: str, share: float) -> tuple[float, float, float]:
    red, green, blue = (1 - share) * np.array(to_rgb(colour)) + share
    return red, green, blue


def dot(face: object, edge: object, size: float, width: float, marker: str = "o") -> dict[str, Any]:
    """Return the settings of a lone mark, for `Axes.plot` or a legend's `Line2D`."""
    return {"ls": "", "marker": marker, "ms": size, "mfc": face, "mec": edge, "mew": width}


def lettered(index: int, title: str, count: int) -> str:
    """Put (a), (b) and so on before the titles of several panels."""
    return f"({chr(97 + index % 26)}) {title}" if count > 1 else title


@styled
def rendered(figure: matplotlib.figure.Figure, kind: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    # An OpenType font cannot be embedded as Type 42.
    kept = all(text.get_fontfamily()[1:] == [] for text in figure.findobj(Text))
    with matplotlib.rc_context({} if kept else {"pdf.fonttype": 3}), without_glyph_warnings():
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=_METADATA[kind], bbox_inches="tight")
    return buffer.getvalue()


def save(figure: matplotlib.figure.Figure | Animation, path: PathLike) -> None:
    """Write a figure as PNG, PDF or SVG, by the name's ending; or an animation as GIF."""
    if isinstance(figure, Animation):
        if Path(path).suffix.lower() != ".gif":
            raise InputError(f"{path}: an animation's name must end in .gif")
        return write_atomically(path, figure.gif())
    write_atomically(path, rendered(figure, picture_format(path), 180))


def picture_format(path: PathLike) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in _METADATA:
        hint = "; only an animation is a .gif" * (kind == "gif")
        raise InputError(f"{path}: a picture's name must end in .png, .pdf or .svg{hint}")
    return kind


def publish(figure: Figure, folder: PathLike | None, name: str) -> Figure:
    """Write a figure into `folder` as PNG and PDF, unless that is None; and return it."""
    for kind in ("png", "pdf") if folder else ():
        save(figure, Path(folder or "") / f"{name}.{kind}")
    return figure
