"""`blendstaff reproduce`."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby

from blendstaff.cli.executors import executor_for
from blendstaff.cli.terminal import print_json, print_table, progress_bar
from blendstaff.reports.markdown import markdown_table
from proofs_check.tables.cells import Cell
from proofs_check.tables.recompute import RULES, TITLES, reproduce
from symbolic.render.escaping import escape_markdown

_LEGEND = "Each cell reads printed → computed, and ✗ marks one that differs."


def _value(cell: Cell) -> str:
    return f"{cell.computed:.0f}" if cell.computed >= 1000 else f"{cell.computed:.4g}"


def _grid(cells: Sequence[Cell]) -> tuple[list[str], list[list[str]]]:
    rows = [
        [row, *(f"{cell.text} → {_value(cell)}{'' if cell.agrees else ' ✗'}" for cell in group)]
        for row, group in groupby(cells, lambda cell: cell.row)
    ]
    return ["row", *dict.fromkeys(cell.column for cell in cells)], rows


def _differences(cells: Sequence[Cell]) -> list[str]:
    return [
        f"{cell.row}, {cell.column}: {cell.text} → {_value(cell)} ({cell.note})"
        for cell in cells
        if not cell.agrees
    ]


def _by_table(cells: Sequence[Cell]) -> list[tuple[str, list[Cell]]]:
    tables = [(table, list(group)) for table, group in groupby(cells, lambda cell: cell.table)]
    return [
        (
            f"Table {table}: {TITLES[table]}; {sum(c.agrees for c in group)} of {len(group)} agree",
            group,
        )
        for table, group in tables
    ]


def _rules(cells: Sequence[Cell]) -> list[str]:
    return [_LEGEND, *dict.fromkeys(RULES[cell.table] for cell in cells)]


def as_markdown(cells: Sequence[Cell]) -> str:
    """The page that docs/ holds."""
    parts = ["# The tables of Dong and Ibrahim (2017), recomputed\n"]
    parts += ["Written by `blendstaff reproduce --format md`.\n"]
    parts += [f"{rule}\n" for rule in _rules(cells)]
    for title, group in _by_table(cells):
        parts += [f"## {title}\n", markdown_table(*_grid(group))]
        parts += ["".join(f"- {escape_markdown(line)}\n" for line in _differences(group))]
    return "\n".join(parts)


def run(arguments: Namespace) -> None:
    with executor_for(arguments) as executor, progress_bar("reproducing") as progress:
        cells = reproduce(arguments.tables, executor=executor, progress=progress)
    if arguments.json or arguments.format == "json":
        print_json({"cells": [asdict(cell) for cell in cells], "rules": _rules(cells)[1:]})
    elif arguments.format == "md":
        print(as_markdown(cells), end="")
    else:
        print(*_rules(cells), sep="\n")
        for title, group in _by_table(cells):
            print(f"\n{title}\n")
            print_table(*_grid(group))
            print("", *(f"✗ {line}" for line in _differences(group)), sep="\n")
