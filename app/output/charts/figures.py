"""What every chart shares: its look, and its way into a file or a page. Nothing here touches pyplot."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from markupsafe import Markup
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from schedcert.formats.atomic_writes import replacing
from schedcert.instances.files import PathLike
from schedcert.output.charts.lettering import families_for, is_truetype

INK = "#1f2933"
MUTED = "#616e7c"
FAINT = "#e4e7eb"
BLUE = "#3572b0"
GREEN = "#12805c"
AMBER = "#e39a2d"
RED = "#d11a2a"
DPI = 150

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.formatter.limits": (-4, 9),
    "axes.formatter.useoffset": False,
    "axes.labelcolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "font.size": 9,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "legend.fontsize": 8,
    "legend.frameon": False,
    # Text stays text: it can be searched and copied, and a name with a $ in it is no formula.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "text.parse_math": False,
    "svg.hashsalt": "schedcert",
    "text.color": INK,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
}
# Without dates, the same chart gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
}


@contextmanager
def house_style(names: Iterable[object] = ()) -> Iterator[None]:
    """Build figures inside this. It finds fonts for `names`, and puts the caller's settings back."""
    style = {**_STYLE, "font.family": families_for(names)}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows it even though pyplot was never started."""
        return figure_bytes(self, "png")


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this many inches."""
    figure = _Figure(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def use_fonts_that_pdf_embeds(figure: Figure) -> None:
    """Call it inside `house_style`, which undoes it."""
    families = {family for text in figure.findobj(Text) for family in text.get_fontfamily()}
    if not all(map(is_truetype, families)):
        # Type 42 would embed such a font as if it were TrueType, and some viewers then draw nothing.
        matplotlib.rcParams["pdf.fonttype"] = 3


def figure_bytes(figure: Figure, format: str) -> bytes:
    out = io.BytesIO()
    with house_style():
        if format == "pdf":
            use_fonts_that_pdf_embeds(figure)
        figure.savefig(out, format=format, dpi=DPI, metadata=_METADATA.get(format))
    return out.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write it atomically, as the PNG, SVG or PDF that the extension names."""
    content = figure_bytes(figure, Path(path).suffix.lower().lstrip("."))
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def inline_svg(figure: Figure, description: str, on_top: str = "") -> Markup:
    """The figure as an element of a page. `description` is what a screen reader says of it.

    `on_top` is markup to draw over it, in points.
    """
    return svg_element(
        figure_bytes(figure, "svg").replace(b"</svg>", f"{on_top}</svg>".encode()), description
    )


def svg_element(svg: bytes, description: str) -> Markup:
    drawing = svg.decode("utf-8")
    opening = re.search(r'<svg [^>]*?viewBox="([^"]*)"[^>]*>', drawing)
    assert opening is not None
    # Every figure numbers its groups from 1, and a page may hold an id only once.
    body = re.sub(r'<g id="[^"]*"', "<g", drawing[opening.end() :])
    return Markup('<svg viewBox="{}" role="img" aria-label="{}">').format(opening[1], description) + Markup(
        body
    )
