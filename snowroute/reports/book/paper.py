"""Drawing on a PDF page, in points from its lower left corner."""

import logging
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

import matplotlib
import numpy as np
from numpy.typing import ArrayLike
from reportlab.lib import pagesizes
from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from snowroute.reports.colours import INK

log = logging.getLogger(__name__)

SIZES = {"letter": pagesizes.LETTER, "a4": pagesizes.A4}  # width and height, in points
WHITE = "#ffffff"

Align = Literal["left", "centre", "right"]  # which part of a text lies at the point given
SHARE_LEFT_OF_ANCHOR = {"left": 0, "centre": 0.5, "right": 1}  # of a text's width
_colour = cache(HexColor)


class Box(NamedTuple):
    """An upright rectangle, by its edges: points on the page, or metres on the ground."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        """The distance from its left edge to its right."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """The distance from its bottom to its top."""
        return self.top - self.bottom

    @property
    def centre(self) -> tuple[float, float]:
        """The x and y of its middle."""
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    def inset(self, margin: float) -> "Box":
        """The box with each edge moved inwards by `margin`, or outwards if that is negative."""
        return Box(self.left + margin, self.bottom + margin, self.right - margin, self.top - margin)


class Style(NamedTuple):
    """How text is set."""

    size: float  # points
    bold: bool = False
    colour: str = INK  # as "#rrggbb"

    def width(self, text: str) -> float:
        """The points that `text` takes on one line."""
        return _font(self.bold).stringWidth(text, self.size)

    def shortened(self, text: str, width: float) -> str:
        """The text, cut short with an ellipsis if it is wider than `width` points."""
        while self.width(text) > width and len(text) > 1:
            text = f"{text[:-2]}…"
        return text

    def wrapped(self, text: str, width: float) -> list[str]:
        """Lines that fit, broken between words, or inside a word that is too long alone."""
        lines, rest = [], " ".join(text.split())
        while self.width(rest) > width and len(rest) > 1:
            fits = next(end for end in range(1, len(rest)) if self.width(rest[: end + 1]) > width)
            end = max(rest.rfind(" ", 0, fits + 1), 0) or fits
            lines.append(rest[:end])
            rest = rest[end:].lstrip()
        return [*lines, rest]


class Stroke(NamedTuple):
    """How a line is drawn."""

    colour: str  # as "#rrggbb"
    width: float  # points
    dash: Sequence[float] = ()  # points drawn and skipped in turn; empty for a solid line


@cache
def _font(bold: bool) -> TTFont:
    """DejaVu Sans comes with matplotlib, and has every Latin, Greek and Cyrillic letter."""
    name = "DejaVuSans-Bold" if bold else "DejaVuSans"
    font = TTFont(name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return font


class Paper:
    """A PDF that is being drawn into `file`, on pages of one of the `SIZES`."""

    def __init__(self, file: BinaryIO, size: str) -> None:
        self.canvas = Canvas(file, pagesize=SIZES[size], initialFontName=_font(False).fontName)
        self._letters: set[str] = set()

    def save(self) -> None:
        """Finish the file, and warn of any letters that the font could not print."""
        self.canvas.save()
        missing = sorted(c for c in self._letters if ord(c) not in _font(False).face.charToGlyph)
        if missing:
            log.warning(
                "The printed pages' font lacks the letters %s, which show as boxes. The map page "
                "and the other exports have them.",
                "".join(missing[:20]),
            )

    def text(
        self,
        at: Iterable[float],
        text: str,
        style: Style,
        align: Align = "left",
        *,
        angle: float = 0,
        halo: bool = False,
    ) -> None:
        """Write one line, with its capitals centred on the height of `at`."""
        text = unicodedata.normalize("NFC", " ".join(text.split()))
        self._letters.update(text)
        canvas = self.canvas
        x, y = -SHARE_LEFT_OF_ANCHOR[align] * style.width(text), -0.36 * style.size
        canvas.saveState()
        canvas.translate(*at)
        if angle:
            canvas.rotate(angle)
        canvas.setFont(_font(style.bold).fontName, style.size)
        if halo:
            canvas.saveState()
            self._use(Stroke(WHITE, 0.3 * style.size))
            canvas.drawString(x, y, text, mode=1)
            canvas.restoreState()
        canvas.setFillColor(_colour(style.colour))
        canvas.drawString(x, y, text)
        canvas.restoreState()

    def lines(self, lines: Iterable[ArrayLike], stroke: Stroke) -> None:
        """Draw lines, each of which is given as rows of x and y."""
        self._use(stroke)
        for points in lines:
            self.canvas.addLiteral(f"{_path(points)} S")

    def polygon(self, corners: ArrayLike, fill: str, edge: Stroke) -> None:
        """Draw a closed shape in the colour `fill`, with an outline."""
        self._use(edge)
        self.canvas.setFillColor(_colour(fill))
        self.canvas.addLiteral(f"{_path(corners)} b")

    def box(self, box: Box, fill: str = "", edge: Stroke | None = None, radius: float = 0) -> None:
        """Draw a rectangle, filled or outlined or both. `radius` rounds its corners."""
        if edge:
            self._use(edge)
        if fill:
            self.canvas.setFillColor(_colour(fill))
        area = (box.left, box.bottom, box.width, box.height)
        if radius:
            self.canvas.roundRect(*area, radius, stroke=bool(edge), fill=bool(fill))
        else:
            self.canvas.rect(*area, stroke=bool(edge), fill=bool(fill))

    @contextmanager
    def clipped(self, box: Box) -> Iterator[None]:
        """Hide whatever the `with` block draws outside `box`."""
        self.canvas.saveState()
        outline = self.canvas.beginPath()
        outline.rect(box.left, box.bottom, box.width, box.height)
        self.canvas.clipPath(outline, stroke=0)
        yield
        self.canvas.restoreState()

    def _use(self, stroke: Stroke) -> None:
        self.canvas.setStrokeColor(_colour(stroke.colour))
        self.canvas.setLineWidth(stroke.width)
        self.canvas.setDash(list(stroke.dash))
        self.canvas.setLineJoin(1)
        self.canvas.setLineCap(0 if stroke.dash and stroke.dash[0] else 1)  # a dot needs its cap


def _path(points: ArrayLike) -> str:
    """PDF's own operators for a line, since reportlab's path object is slow on a county's roads."""
    first, *rest = (f"{x:.1f} {y:.1f}" for x, y in np.asarray(points).tolist())
    return f"{first} m {' l '.join(rest)} l"
