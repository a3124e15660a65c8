"""The map of where fixed, blended and flexible workforces win."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from blendstaff.reports.pages import BLUE, INK, ORANGE, drawing, new_figure
from numeric._numerics.arrays import Array

_KINDS = {
    "fixed": "#a9c8ec",
    "blended": "#b5dfc3",
    "flexible": "#f7d3a1",
    "none": "#d9dde3",
    None: "#ffffff",
}
_MARGINS = ("base_margin", "peak_margin")


def _one_key(axes: Any, values: Array, grids: Mapping[str, Array]) -> list[Any]:
    lines = [
        axes.plot(values, grids[name], ".-", color=colour, label=label)[0]
        for name, colour, label in (("fixed", BLUE, "fixed level"), ("pool", ORANGE, "pool"))
    ]
    for margin in (grids[name] for name in _MARGINS):
        for i in np.flatnonzero(np.sign(margin[:-1]) * np.sign(margin[1:]) <= 0):
            if margin[i] != margin[i + 1]:
                share = margin[i] / (margin[i] - margin[i + 1])
                axes.axvline(
                    values[i] + share * (values[i + 1] - values[i]), color=INK, linestyle="--"
                )
    axes.set_ylabel("workers")
    return lines


def _edges(values: Array) -> Array:
    half = np.diff(values) / 2 if values.size > 1 else np.array([0.5])
    return np.r_[values[0] - half[0], values[:-1] + half[: values.size - 1], values[-1] + half[-1]]


@drawing()
def draw_sweep(
    vary: Mapping[str, Sequence[float]], rows: Sequence[Mapping[str, Any]], title: str, format: str
) -> bytes:
    """The solved kinds as colours, under the derived thresholds. Failed points are white."""
    from matplotlib.colors import ListedColormap
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    keys, axes_values = list(vary), [np.array(values, float) for values in vary.values()]
    shape = tuple(values.size for values in axes_values)
    grids = {
        name: np.array([row[name] for row in rows], float).reshape(shape)
        for name in ("fixed", "pool", *_MARGINS)
    }
    kinds = np.array([list(_KINDS).index(row["kind"]) for row in rows]).reshape(shape)
    figure, axes = new_figure(7.5, 4.8)
    colours: dict[str, Any] = {
        "cmap": ListedColormap(list(_KINDS.values())),
        "vmin": 0,
        "vmax": len(_KINDS) - 1,
    }
    handles: list[Any] = [
        Patch(facecolor=colour, edgecolor="#9aa4b2", label=kind or "failed")
        for i, (kind, colour) in enumerate(_KINDS.items())
        if (kinds == i).any()
    ]
    if len(keys) == 1:
        handles += _one_key(axes, axes_values[0], grids)
        axes.pcolormesh(_edges(axes_values[0]), axes.get_ylim(), kinds[None], zorder=0, **colours)
    else:
        axes.pcolormesh(*map(_edges, axes_values), kinds.T, **colours)
        for margin in (grids[name] for name in _MARGINS):
            if min(shape) > 1 and (margin < 0).any() and (margin > 0).any():
                axes.contour(
                    *axes_values, np.ma.masked_invalid(margin.T), [0], colors=INK, linestyles="--"
                )
        axes.set_ylabel(keys[1], parse_math=False)
    if any((grids[name] < 0).any() and (grids[name] > 0).any() for name in _MARGINS):
        handles.append(Line2D([], [], color=INK, linestyle="--", label="derived thresholds"))
    axes.set_xlabel(keys[0], parse_math=False)
    axes.set_title(title, loc="left")
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format, dpi=110)
    return buffer.getvalue()
