import shlex
from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy import stats

from blendstaff import InputError, Reading, history
from numeric.estimation import patience
from numeric.estimation.dispersion import beyond_poisson
from tests.site import SYNTHETIC


def drawn_waits(seed, size=4000):
    draw = np.random.default_rng(seed)
    patiences, offered = 200 * draw.weibull(2, size), draw.exponential(100, size)
    return np.ceil(np.minimum(patiences, offered)), patiences < offered


def test_a_small_log_gives_a_week_and_commands_that_run(cli):
    found = cli("history", SYNTHETIC / "call_log.tsv", "--out", "week.csv", "--json").json
    assert [row["calls"] for row in found["week"]] == [4, 2]
    assert found["handle_seconds"]["estimate"] == found["patience_seconds"]["estimate"] == 180
    assert [cli(*shlex.split(command)[1:]).status for command in found["next"]] == [0, 0]


def test_asterisk():
    found = history(SYNTHETIC / "queue_log.txt", reading=Reading(time_zone="Europe/Paris"))
    assert (found.calls, found.abandoned, found.handle_seconds.estimate) == (3, 1, 240)
    assert found.week[0]["start"] == "Mon 10:00"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_long_log_of_moments_names_what_it_left_out_and_nobody_else(cli, tmp_path, encoding):
    waits, hung_up = drawn_waits(0)
    lines = ["Caller;Agent;Start Time;Answer Time;End Time;Status;Direction"]
    for i, (wait, lost) in enumerate(zip(waits.tolist(), hung_up, strict=True)):
        start = datetime(2027, 2, 15, 23) + timedelta(seconds=7 * i)
        answer, end = (start + timedelta(seconds=wait + talk) for talk in (0, 0 if lost else 150))
        status = "secret" if i == 9 else "Abandoned" if lost else "Answered"
        way = "Outbound" if i == 5 else "Inbound"
        lines.append(
            f"secret{i};secret;{start:%d.%m.%Y %X};{'' if lost else answer};{end};{status};{way}"
        )
    (tmp_path / "log.csv").write_text("\n".join(lines), encoding)
    outcome = cli("history", "log.csv", "--out", "week.csv", "--json")
    kept = ~np.isin(np.arange(waits.size), [5, 9])
    assert outcome.json["left_out"] == {"it is no incoming call": 1, "its outcome is unknown": 1}
    assert outcome.json["handle_seconds"]["estimate"] == 150
    assert outcome.json["patience_seconds"]["estimate"] == pytest.approx(
        waits[kept].sum() / hung_up[kept].sum()
    )
    assert outcome.json["patience_laws"][0]["law"].startswith("weibull")
    assert "secret" not in outcome.out + outcome.err + (tmp_path / "week.csv").read_text()


def test_unknown_outcomes_stop_it_until_they_are_named():
    log = {
        "start": ["2027-02-15 09:00"] * 4,
        "wait": [5] * 4,
        "talk": [60, 60, 0, 0],
        "result": list("AABB"),
    }
    with pytest.raises(InputError, match="`answered_as`"):
        history(log)
    assert history(log, reading=Reading(answered_as="A", abandoned_as="B")).abandoned == 2


def test_kaplan_meier_matches_scipy_and_the_fit_finds_its_law():
    waits, hung_up = drawn_waits(1)
    curve = patience.kaplan_meier(waits, hung_up)
    theirs = stats.ecdf(stats.CensoredData(waits[hung_up], right=waits[~hung_up])).sf
    assert curve[1] == pytest.approx(theirs.evaluate(curve[0]))
    best = patience.fitted_laws(waits, hung_up)[0]
    assert best.family == "weibull" and best.parameters == pytest.approx(
        {"mean": 177.2, "shape": 2}, rel=0.06
    )


def test_intervals_cover_the_truth():
    covered, widths = np.zeros(3), []
    for seed in range(30):
        draw = np.random.default_rng(seed)
        means = np.geomspace(20, 400, 12)
        counts = draw.poisson(means * (1 + 0.15 * draw.normal(size=(35, 12)))).astype(float)
        times = draw.exponential([200, 100], (500, 2))
        found = [
            *beyond_poisson(counts, np.arange(35) % 7),
            patience.exponential_mean(times.min(axis=1), times[:, 0] < times[:, 1]),
        ]
        covered += [
            each.low <= true <= each.high for each, true in zip(found, (0.15, 1, 200), strict=True)
        ]
        widths.append(found[0].high - found[0].low)
    assert covered.min() >= 25 and np.median(widths) < 0.07
