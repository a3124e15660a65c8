"""The map of where fixed, blended and flexible workforces win."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from blendstaff.reports.pages import BLUE, INK, ORANGE, drawing, new_figure
from numeric._numerics.arrays import Array

_KINDS = {"fixed": "#a9c8ec", "blended": "#b5dfc3", "flexible": "#f7d3a1", "none": "#d9dde3"}
_FAILED = {"failed": "#ffffff"}
_MIX_COLOURS = (
    "#a9c8ec", "#b5dfc3", "#f7d3a1", "#d8bfe6", "#f2b0ac", "#f3eea4", "#8fd3d1", "#cdb79e",
    "#6f9fd8", "#74b98b", "#e8a653", "#a985c4", "#d9777a", "#c9c25a", "#4fa5a6", "#9aa4b2",
)  # fmt: skip
_MARGINS = ("base_margin", "peak_margin")
_LEGEND_WIDTH = 100  # characters


def _sources(row: Mapping[str, Any]) -> str:
    """Who is staffed, in any period, at a point with several pools."""
    used = ["employees"] if row["fixed"] else []
    used += [pool["name"] for pool in row["pools"] if any(pool["flexible"])]
    return " + ".join(used) or "none"


def _winners(rows: Sequence[Mapping[str, Any]]) -> tuple[list[str], dict[str, str]]:
    """A label for each point, and a colour for each label. Too many mixes go by their kind."""
    if any(len(row.get("pools") or ()) > 1 for row in rows):
        labels = ["failed" if row["error"] else _sources(row) for row in rows]
        mixes = sorted(set(labels) - set(_FAILED), key=lambda label: (label.count(" + "), label))
        if len(mixes) <= len(_MIX_COLOURS):
            return labels, dict(zip(mixes, _MIX_COLOURS, strict=False)) | _FAILED
    return [row["kind"] or "failed" for row in rows], _KINDS | _FAILED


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
    """Who is staffed, as colours, under the derived thresholds. Failed points are white."""
    from matplotlib.colors import ListedColormap
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    keys, axes_values = list(vary), [np.array(values, float) for values in vary.values()]
    shape = tuple(values.size for values in axes_values)
    grids = {
        name: np.array([row[name] for row in rows], float).reshape(shape)
        for name in ("fixed", "pool", *_MARGINS)
    }
    labels, palette = _winners(rows)
    kinds = np.array([list(palette).index(label) for label in labels]).reshape(shape)
    figure, axes = new_figure(7.5, 4.8)
    colours: dict[str, Any] = {
        "cmap": ListedColormap(list(palette.values())),
        "vmin": 0,
        "vmax": len(palette) - 1,
    }
    handles: list[Any] = [
        Patch(facecolor=colour, edgecolor="#9aa4b2", label=kind)
        for i, (kind, colour) in enumerate(palette.items())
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
    names = [handle.get_label() for handle in handles]
    columns = int(np.clip(_LEGEND_WIDTH // (max(map(len, names)) + 6), 1, 4))
    # The names are set afterwards: a legend drops one that starts with _, and reads $ as math.
    legend = figure.legend(
        handles, ["-"] * len(names), loc="outside lower center", ncols=columns, frameon=False
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format, dpi=110)
    return buffer.getvalue()
