"""Self-contained HTML pages, and the figures that go into them."""

import io
import re
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, GREY, INK = "#2a6fbb", "#e8973a", "#3d9a6a", "#9aa4b2", "#1c2330"


def new_figure(width: float, height: float) -> tuple[Figure, Any]:
    """A figure with one plain pair of axes. It touches none of matplotlib's global state."""
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    return figure, axes


def inline_svg(figure: Figure) -> str:
    """The figure as an element. Its text stays text, which the browser draws in any script."""
    buffer = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "blendstaff"}):
        figure.savefig(
            buffer, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
        )
    drawing = buffer.getvalue()
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", drawing[drawing.index("<svg") :], count=2)


def render_page(template: str, **values: Any) -> str:
    """Fill a template. Every value is escaped unless the template marks it safe."""
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("blendstaff.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return pages.get_template(template).render(values)
