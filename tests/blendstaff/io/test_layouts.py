"""Drawn layouts of one known forecast: each is read rightly or refused, and never misread."""

import csv
import io
import os
import random
from collections import Counter
from datetime import datetime, timedelta

import numpy as np

from blendstaff import InputError, Reading
from blendstaff.io.forecast.timetable import read_timetable

ROLES = "date time start end offered answered abandoned handle talk hold wrap mean total asa"
LANGUAGES = [
    "Date|Time,Interval,Time Slot|Interval Start,Timestamp,Start Time|Interval End,End Time"
    "|Calls Offered,Offered,Volume,NCO,Contacts Received,Inbound Calls"
    "|Calls Answered,Handled,ACD Calls|Abandoned,Aban Calls,Calls Lost"
    "|Handle Time,Handling Time|Talk Time|Hold Time|Wrap Time,ACW Time,After Call Work"
    "|Avg,Average,Mean|Total,Sum of|ASA,Avg Wait Time",
    "Datum|Uhrzeit|Beginn|Ende|Anrufe,Angebotene Anrufe,Eingehende Anrufe|Angenommene Anrufe"
    "|Aufleger,Verlorene Anrufe|Bearbeitungszeit|Gesprächszeit|Haltezeit|Nachbearbeitungszeit"
    "|Durchschnittliche,Mittlere|Summe,Gesamte|Wartezeit",
    "Date|Heure,Tranche|Début|Fin|Appels,Appels reçus,Appels présentés|Appels traités,Appels "
    "répondus|Appels abandonnés,Appels perdus|Durée de traitement|Durée de conversation|Mise en "
    "attente|Temps post-appel|Moyenne|Total|Temps d'attente",
    "Fecha|Hora,Franja|Inicio|Fin|Llamadas,Llamadas recibidas|Llamadas atendidas"
    "|Llamadas abandonadas|Tiempo de operación|Tiempo de conversación|Tiempo en espera"
    "|Tiempo post llamada|Promedio|Total|Tiempo de espera",
    "Datum|Tijd|Begin|Einde|Oproepen,Aangeboden oproepen|Beantwoord|Opgehangen|Afhandeltijd"
    "|Gesprekstijd|Hold|Nawerktijd|Gemiddelde|Totaal|Wachttijd",
]
SPELLINGS = [
    str,
    str.upper,
    str.lower,
    lambda t: t.replace(" ", "_"),
    lambda t: t.title().replace(" ", ""),
]
UNITS = {
    "": lambda s: f"{s:.0f}",
    " (s)": lambda s: f"{s:.0f}",
    " (min)": lambda s: f"{s / 60:.4f}",
    " ms": lambda s: f"{1000 * s:.0f}",
    "  ": lambda s: f"{1000 * s:.0f}",
    " ": lambda s: f"{s // 3600:.0f}:{s % 3600 // 60:02.0f}:{s % 60:02.0f}",
}


def drawn_layout(draw):
    """The text of a file, and its true starts, calls, handle times and step; and if it is vague."""
    choices = dict(zip(ROLES.split(), draw.choice(LANGUAGES).split("|"), strict=True))
    name = {role: draw.choice(names.split(",")) for role, names in choices.items()}
    step, size, first = draw.choice([15, 30, 60]), draw.choice([3, 30, 300]), draw.choice([7, 11])
    starts = [
        datetime(2027, 2, 15 + day, first) + timedelta(minutes=step * i)
        for day in range(draw.choice([1, 3]))
        for i in range(draw.randint(3, 8))
    ]
    ends = [start + timedelta(minutes=step) for start in starts]
    answered = np.array([draw.randint(size // 3, 2 * size) for _ in starts])
    lost = np.array([draw.randint(0, size // 5) for _ in starts])
    parts = {
        role: np.array([draw.randint(low, high) for _ in starts])
        for role, low, high in (("talk", 120, 400), ("hold", 0, 40), ("wrap", 20, 90))
    }
    day = draw.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%Y%m%d", "%d %b %Y"])
    clock = draw.choice(["%H:%M", "%H:%M:%S", "%I:%M %p"])

    def written(moments, form):
        return [moment.strftime(form) for moment in moments]

    ranges = map(" - ".join, zip(written(starts, clock), written(ends, clock), strict=True))
    columns = draw.choice(
        [
            {name["start"]: written(starts, f"{day} {clock}")},
            {name["date"]: written(starts, day), name["time"]: written(starts, clock)},
            {name["date"]: written(starts, day), name["time"]: list(ranges)},
            {
                name[role]: written(each, f"{day} {clock}")
                for role, each in (("start", starts), ("end", ends))
            },
        ]
    )
    counts = draw.choice(
        ["offered", "offered answered", "answered abandoned", "offered answered abandoned"]
    )
    values = {"offered": answered + lost, "answered": answered, "abandoned": lost}
    columns |= {name[role]: values[role] for role in counts.split()}
    kind = draw.choice(["mean", "total", "unmarked mean", "unmarked total"])
    calls = (answered if "answered" in counts else answered + lost) if "total" in kind else 1
    unit, times = draw.choice(list(UNITS)), {"handle": sum(parts.values()), **parts}
    for role in draw.choice(["handle", "talk hold wrap", "handle talk hold wrap"]).split():
        columns[f"{name.get(kind, '')} {name[role]}{unit}".strip()] = map(
            UNITS[unit], times[role] * calls
        )
    others = {
        name["asa"]: 12,
        "Service Level %": "81%",
        "Agents": 9,
        "Queue": "Orders",
        "Outbound Calls": 4,
    }
    columns |= {
        key: [others[key]] * len(starts) for key in draw.sample(list(others), draw.randint(0, 3))
    }
    order = draw.sample(list(columns), len(columns))
    spelt = draw.choice(SPELLINGS)
    text = io.StringIO()
    rows = [map(spelt, order), *zip(*(columns[key] for key in order), strict=True)]
    csv.writer(text, delimiter=draw.choice(",;\t|")).writerows(rows)
    return (
        text.getvalue(),
        written(starts, "%Y-%m-%d %H:%M"),
        answered + lost,
        times["handle"],
        step,
        "unmarked" in kind or "%y" in day,
    )


def test_no_layout_is_misread(tmp_path):
    outcomes, path = Counter(), tmp_path / "forecast.csv"
    for seed in range(20 * int(os.environ.get("EXAMPLES", 25))):
        text, starts, calls, handle_times, step, is_vague = drawn_layout(random.Random(seed))
        path.write_text(text, "utf-8")
        try:
            table = read_timetable(path, Reading(), None, None, [])
        except InputError as refusal:
            assert is_vague and "`" in str(refusal), text  # it names what settles the doubt
            outcomes["refused"] += 1
            continue
        assert (list(map(str, table.starts)), table.calls.tolist(), set(table.lengths)) == (
            starts,
            calls.tolist(),
            {60 * step},
        ), text
        assert np.allclose(table.handle_times, handle_times, atol=0.02), text
        outcomes["right"] += 1
    assert outcomes["refused"] < outcomes["right"] / 2
