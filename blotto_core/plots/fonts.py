"""Fonts for names that DejaVu Sans lacks letters for."""

import contextlib
import functools
import warnings
from importlib import metadata

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

MAIN = "DejaVu Sans"
_CJK = ("noto-cjk-sans-jp-regular", "noto_cjk_sans_jp_regular/NotoSansCJKjp-Regular.otf")


def add_fallbacks(figure: Figure) -> None:
    """Give each text the further fonts that it needs."""
    lost = []
    for text in figure.findobj(Text):
        missing = (
            set(map(ord, text.get_text())) - {ord("\n")} - _letters(font_manager.findfont(MAIN))
        )
        families = [MAIN]
        for family, path in _others() if missing else ():
            if missing & _letters(path):
                families.append(family)
                if not (missing := missing - _letters(path)):
                    break
        if len(families) > 1:
            text.set_fontfamily(families)
        lost += [text.get_text()] * bool(missing)
    if lost:
        message = (
            f"no installed font has all the letters of {lost[0]!r}: install one, such as Noto Sans"
        )
        warnings.warn(message, stacklevel=2)


@functools.cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # it has been removed, or is damaged
        return frozenset()


@functools.cache
def _others() -> list[tuple[str, str]]:
    """List the font for Chinese, Japanese and Korean that we depend on, and then the system's."""
    manager, package, file = font_manager.fontManager, *_CJK
    with contextlib.suppress(metadata.PackageNotFoundError):
        manager.addfont(str(metadata.distribution(package).locate_file(file)))
    plain = [
        font
        for font in manager.ttflist
        if font.style == "normal" and font.weight in (400, "normal")
    ]
    # Last Resort has a box for every letter.
    fonts = sorted((font.name, font.fname) for font in plain if "Last Resort" not in font.name)
    return sorted(
        fonts,
        key=lambda font: (not font[1].endswith(file.rpartition("/")[2]), "Sans" not in font[0]),
    )
