import shlex
from dataclasses import asdict
from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy import stats

from blendstaff import InputError, Reading, history
from blendstaff.request.site import OPTIONS
from numeric.estimation import patience
from numeric.estimation.dispersion import beyond_poisson
from tests.site import SYNTHETIC, drawn_waits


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


def log_of(counts_by_day):
    """For each date, so many calls in each half hour from 09:00."""
    starts = [
        datetime.fromisoformat(day) + timedelta(hours=9, minutes=30 * slot, seconds=i)
        for day, counts in counts_by_day.items()
        for slot, count in enumerate(counts)
        for i in range(count)
    ]
    return {"start": starts, "talk": [60] * len(starts)}


def test_every_figure_of_a_small_log_by_hand():
    log = log_of({"2027-02-15": [0, 2, 1], "2027-02-17": [1, 0, 1], "2027-02-22": [1, 1]})
    log |= {"wait": [10, 20, 30, 40, 50, 60, 70], "talk": [100, 0, 200, 0, 0, 300, 0]}
    found = history(log)
    assert (found.calls, found.abandoned, found.days, found.interval_seconds) == (7, 4, 3, 1800)
    # Before the log's first call and after its last, nothing was observed.
    assert [list(row.values()) for row in found.week] == [
        [start, calls, 200]
        for start, calls in {
            **{"Mon 09:00": 1, "Mon 09:30": 1.5, "Mon 10:00": 1},
            **{"Wed 09:00": 1, "Wed 09:30": 0, "Wed 10:00": 1},
        }.items()
    ]
    margin = stats.t(2).ppf(0.975) * 100 / 3**0.5
    assert list(found.handle_seconds) == pytest.approx([200, 0, 200 + margin])
    limits = 560 / stats.chi2([10, 8]).ppf([0.975, 0.025])
    assert list(found.patience_seconds) == pytest.approx([280 / 4, *limits])
    curve = [(20, 5 / 6), (40, 5 / 8), (50, 5 / 12), (70, 0)]
    assert np.array(found.patience_curve) == pytest.approx(np.array(curve))
    assert found.patience_median == (50, 40, 70)
    chances = [stats.expon(scale=70).pdf([20, 40, 50, 70]), stats.expon(scale=70).sf([10, 30, 60])]
    aic = pytest.approx(2 - 2 * np.log(np.concatenate(chances)).sum(), abs=1e-3)
    assert found.patience_laws == [{"law": "exponential(mean=70s)", "aic": aic, "is_settled": True}]
    assert (found.forecast_error, found.demand_exponent, found.left_out) == (None, None, {})
    assert "took 5 days without any call for closed" in found.notes
    assert "too few days" in found.notes[-1]
    assert repr(found) == "<History calls=7, handle_seconds=200, patience_seconds=70>"


@pytest.mark.parametrize(("days", "is_pooled"), [(21, False), (7, True)])
def test_the_forecast_error_is_that_of_the_drawn_days(days, is_pooled):
    draw = np.random.default_rng(0)
    counts = draw.poisson(np.geomspace(4, 24, 24) * draw.gamma(4, 1 / 4, (days, 24)))
    found = history(log_of({f"2027-03-{day + 1:02}": row for day, row in enumerate(counts)}))
    for (estimate, low, high), truth in ((found.forecast_error, 0.5), (found.demand_exponent, 1)):
        assert low < truth < high and estimate == pytest.approx(truth, rel=0.25)
    table = np.c_[np.zeros((days, 18)), counts, np.zeros((days, 6))]
    table[0, :18] = table[-1, -6:] = np.nan  # before the first call and after the last
    wanted = beyond_poisson(table, np.arange(days) % (1 if is_pooled else 7))
    assert np.array([found.forecast_error, found.demand_exponent]) == pytest.approx(
        np.array(wanted)
    )
    assert ["includes their differences" in note for note in found.notes].count(True) == is_pooled
    assert "the log has no waits, so it cannot tell the callers' patience" in found.notes
    assert (found.patience_median, found.patience_curve) == ((None, None, None), [])


def test_the_laws_are_written_as_plan_reads_them():
    waits, hung_up = drawn_waits(2, 800)
    log = log_of({"2027-02-15": [800]}) | {"wait": waits, "talk": np.where(hung_up, 0, 60)}
    found = history(log)
    fitted = patience.fitted_laws(waits, hung_up)
    # These two have tails at least as heavy as the exponential, so their fits run off towards it.
    unsettled = {
        law["law"].partition("(")[0] for law in found.patience_laws if not law["is_settled"]
    }
    assert unsettled == {"hyperexponential", "lomax"}
    for written, law in zip(found.patience_laws, fitted, strict=True):
        read = asdict(OPTIONS["patience"].parse(written["law"]).scaled(3600))
        assert read == pytest.approx(law.parameters, rel=0.01) and written["aic"] == law.aic
    assert len(found.patience_curve) == 50 and found.patience_curve[-1][0] == waits[hung_up].max()


def test_few_calls_carry_wide_doubt_and_answered_ones_tell_no_patience():
    log = log_of({"2027-02-15": [4]}) | {"wait": [0, 5, "", 5], "talk": [90, 100, 100, 110]}
    found, interval = history(log), stats.t(3, 100, stats.sem(log["talk"])).interval(0.95)
    assert list(found.handle_seconds) == pytest.approx([100, *interval])
    assert found.patience_seconds is None and "nobody hung up" in " ".join(found.notes)
    limits = 120 / stats.chi2([4, 2]).ppf([0.975, 0.025])
    assert list(history(log_of({"2027-02-15": [1]})).handle_seconds) == pytest.approx([60, *limits])


@pytest.mark.parametrize("interval", ["7min", "90s", "24h"])
def test_an_interval_must_be_whole_minutes_that_divide_a_day(interval):
    with pytest.raises(InputError, match="divide a day"):
        history(log_of({"2027-02-15": [1]}), interval=interval)


def test_too_many_days_for_the_interval_are_refused():
    days = [datetime(1990, 1, 1) + timedelta(days=day) for day in range(14_000)]
    with pytest.raises(InputError, match="too many days"):
        history(
            {"start": [day + timedelta(hours=9) for day in days], "talk": [60] * 14_000},
            interval="1min",
        )
