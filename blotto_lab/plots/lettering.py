"""Makes every text of a figure fit to draw, whatever characters a user's names hold."""

import re

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text

from .fonts import add_fallbacks

# Control characters but the line break, halves of surrogate pairs, and two that Unicode reserves.
# No font draws them, and XML forbids most, even in the comment that an SVG has for each text.
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def prepare_texts(drawn: Figure | Axes) -> None:
    """Spell out what cannot be printed, and find fonts for the rest."""
    for axes in drawn.axes if isinstance(drawn, Figure) else [drawn]:
        if axes.axison:
            _prepare_ticks(axes.xaxis)
            _prepare_ticks(axes.yaxis)
    texts = drawn.findobj(Text)
    for text in texts:
        text.set_text(_printable(text.get_text()))
        text.set_parse_math(False)  # a caller's axes have titles from before this style
    add_fallbacks(texts)


def _prepare_ticks(axis: Axis) -> None:
    """Fix the labels if they need it, because an axis writes them anew whenever it is drawn."""
    labels = [label.get_text() for label in axis.get_ticklabels()]
    if any(map(_UNPRINTABLE.search, labels)):
        axis.set_ticks(axis.get_majorticklocs(), [_printable(label) for label in labels])


def _printable(text: str) -> str:
    """Write such characters as Python does, so that names which differ in them still differ."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0]).strip("'"), text)
