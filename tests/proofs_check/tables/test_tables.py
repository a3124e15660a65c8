import pytest

from blendstaff import reproduce, solve
from blendstaff.cli.commands.reproduce import as_markdown
from blendstaff.reports.markdown import markdown_table
from proofs_check.tables.staffing_tables import table_problem

# Each misprint beyond half a percent, with the value that an independent computation gave.
KNOWN = {
    (2, "σ = sqrt(n), λ = 20", "gap fluid"): 0.670,
    (2, "σ = sqrt(n), λ = 1000", "gap stochastic-fluid"): 1.21,
    (2, "σ = sqrt(n), λ = 1000", "gap fluid"): 5.45,
    (2, "σ = n^0.75, λ = 1000", "gap stochastic-fluid"): 8.6e-6,
    (3, "σ = sqrt(n), λ = 50", "gap hedged"): 0.175,
    (4, "σ = 0.25*n, λ = 50", "n stochastic-fluid"): 40,
    (4, "σ = 0.25*n, λ = 100", "n stochastic-fluid"): 80,
}


@pytest.mark.study
def test_all_five_tables(generated):
    cells = reproduce()
    by_place = {(cell.table, cell.row, cell.column): cell for cell in cells}
    assert len(by_place) == 96 + 126 + 147 + 105 + 105
    for place, value in KNOWN.items():
        assert by_place[place].computed == pytest.approx(value, rel=5e-3)
        assert not by_place[place].agrees
    pools = {
        place
        for place, cell in by_place.items()
        if cell.column.startswith("n ") and not cell.agrees
    }
    assert pools <= set(KNOWN)
    assert by_place[1, "M/M/N+M, λ = 1000", "E[Q], σ = 0.25·λ"].computed == pytest.approx(
        50.29, abs=0.005
    )
    agreeing = [sum(cell.agrees for cell in cells if cell.table == table) for table in range(1, 6)]
    assert agreeing == [91, 115, 139, 95, 101]
    # The simulated rows may move with numpy's random streams.
    generated(
        "tables.md",
        as_markdown(cells),
        lambda page: [line for line in page.splitlines() if "M/LN" not in line],
    )


def test_second_order_hedge_beats_the_papers_in_every_row(generated):
    rows = []
    for rate in (50, 100, 300, 500, 700, 900, 1000):
        problem = table_problem(3, "n^0.9", rate)
        plans = [solve(problem, "asymptotic", order=order) for order in (1, 2, 3)]
        gaps = [plan.cost - solve(problem).cost for plan in plans]
        assert gaps[1] < gaps[0]
        rows.append(
            [
                str(rate),
                *(
                    text
                    for plan, gap in zip(plans, gaps, strict=True)
                    for text in (f"{plan.pool:.1f}", f"{gap:.3g}")
                ),
            ]
        )
    header = ["λ", *(f"{name}, order {order}" for order in (1, 2, 3) for name in ("pool", "gap"))]
    generated(
        "hedge-orders.md",
        "# The hedge to higher orders\n\nThe rows of Dong and Ibrahim's Table 3 for σ = n^0.9, by "
        "`solve --method asymptotic --order K`. Order 1 is the paper's hedge. A gap is the exact "
        "cost above the exact optimum, with no pool rounded.\n\n" + markdown_table(header, rows),
    )


def test_the_command(cli):
    cells = cli("reproduce", 2, "--json").json["cells"]
    assert {"table", "row", "column", "printed", "computed", "agrees", "note"} <= set(cells[0])
    assert "0.700 → 0.6695 ✗" in cli("reproduce", 2).out
    cli("reproduce", 6).refused("tables 1 to 5")
