"""Self-contained HTML pages, and the figures that go into them."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import jinja2

from blendstaff.io.files import printable
from symbolic.precision import SHARED_SETTINGS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, GREY, INK = "#2a6fbb", "#e8973a", "#3d9a6a", "#9aa4b2", "#1c2330"


@contextmanager
def drawing() -> Iterator[None]:
    """Wraps all use of matplotlib, so that neither a user's settings nor ours reach the other."""
    with SHARED_SETTINGS:
        # A notebook names a backend that its subprocesses may lack, and the import would fail.
        backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
        import matplotlib

        if backend is not None:
            os.environ["MPLBACKEND"] = backend
            with suppress(ValueError):
                matplotlib.rcParams["backend"] = backend
        with matplotlib.rc_context():
            matplotlib.rcdefaults()
            matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "blendstaff"})
            yield


def new_figure(width: float, height: float) -> "tuple[Figure, Axes]":
    """A figure with one plain pair of axes."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    return figure, axes


def inline_svg(figure: "Figure") -> str:
    """The figure as an element. Its text stays text, which the browser draws in any script."""
    buffer = io.StringIO()
    figure.savefig(
        buffer, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
    )
    svg = buffer.getvalue()
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)


def render_page(template: str, package: str = "blendstaff.reports", **values: Any) -> str:
    """Fill a template. Every value is escaped unless the template marks it safe."""
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return pages.get_template(template).render(values)
