"""What a column's name says that it holds, in the common languages and spellings."""

import re
from typing import Literal, TypeAlias

from blendstaff.io.sheet import words
from blendstaff.io.units import SECONDS

Role: TypeAlias = Literal[
    "start", "date", "end", "length", "calls", "answered", "abandoned", "handle_time", "talk",
    "hold", "wrap", "queue", "open", "weight", "wait", "outcome", "label", "zone", "other",
]  # fmt: skip

_TIME = (
    r"times?|duration|length|secs?|seconds|mins?|minutes|ms|\w*zeit|\w*dauer|duree|temps"
    r"|tiempo|tempo|durata|duracion|duracao|\w*tijd|\w*duur"
)
MEAN = (
    r"avg|aver\w+|mean|aht|att|per (call|contact)|durchschn\w*|mittl\w+|ø|moy\w*|dm[tc]"
    r"|promedio|medi[oa]|tm[oac]|gem|gemiddeld\w*"
)
TOTAL = r"tot|totals?|totale|totaal|sum|summe|suma|somme|cumul\w*|gesamt\w*|workload"
OFFERED = (
    r"offer(ed|s)?|received|incoming|inbound|presented|entered|arrivals?|arrived|nco|yhat1?"
    r"|angebot\w*|eingehend\w*|eingegangen\w*|offerts?|presentes|recus|entrants|ofrecid[ao]s|recibid[ao]s"
    r"|entrantes|offerte|ricevute|recebidas|oferecidas|aangeboden|inkomend\w*"
)
_CALLS = (
    r"calls?|volumes?|contacts?|interactions?|demand|tickets?|chats?|transactions?|count"
    r"|anrufe?|anruf(volumen|anzahl|aufkommen)|kontakte|volumen|appels|llamadas|chiamate|chamadas|ligacoes"
    r"|oproepen|gesprekken|samtal|polaczenia|звонки|вызовы"
)
PREDICTED = (
    r"forecast\w*|fcst|predict\w*|yhat1?|prognose|prevision\w*|prevus|pronostico|previsao|p50"
)
_START = (
    r"start\w*|begin\w*|from|date ?time|time ?stamp|times?|intervals?|period|slot|hour|date|day|ds"
    r"|week|month|datum|tag|uhrzeit|zeit\w*|von|intervall\w*|heure|jour|tranche|hora|fecha|dia|franja"
    r"|ora|data|giorno|debut|inicio|inizio|tijd\w*|dag"
)
CLOCK = "hour|time|heure|hora|stunde|uur|ora"
_SHARE = r"pct|percent\w*|ratio|sla?|service ?level|\w*quote|taux|tasa|porcentaje|prozent"
_RULES: tuple[tuple[Role, str], ...] = (
    ("other", r"lower|upper|lo|hi|low|high|ci|se|std|sd|p(?!50)\d\d|max\w*|minimum|longest|trend"),
    ("other", r"outbound|outgoing|transfer\w*|errors?|variance|diff\w*|ausgehend\w*|sortants"
        r"|salientes"),
    ("wrap", r"wrap\w*|acw|after (call|contact)|nachbearbeit\w*|nacharbeit\w*|post (appel"
        r"|call|llamada|chiamata|atendimento)|nawerk\w*"),
    ("wait", r"wait\w*|asa|speed|delay|ring\w*|(q|queue|aban\w*|answer|ans) (time|duration)"
        r"|time (to|in) \w+|warte\w*|(?<!en )attente|(?<!en )espera|attesa|wacht\w*"),
    ("other", r"(hold|talk) (count|calls)|calls (held|on hold)|holds|held calls"),
    ("hold", r"hold|held time|halte\w*|en attente|en espera|retencion"),
    ("talk", r"talk\w*|acd time|att|agent interaction (time|duration)|billsec"
        r"|gesprachs(zeit|dauer)|gespraechs(zeit|dauer)|conversation (time|duration)"
        r"|(duree|temps)( \w+)* (conversation|communication)|dmc|conversacion"
        r"|conversazione|conversacao|gespreks(tijd|duur)|tmc"),
    ("handle_time", rf"aht|handle|handl(e|ed|ing) ?({_TIME})|handling|(ser|service) ?time|(call"
        r"|contact) (duration|length)|\w*bearbeitung\w*|dmt|tmo|tma|traitement|(tiempo"
        r"|tempo)( \w+)* (operacion|gestion|atencion|gestione|atendimento)|afhandel\w*"),
    ("length", r"(interval|period|slot) (duration|length|minutes|size)|^(duration|length"
        r"|minutes)$"),
    ("other", rf"{_SHARE}|within|threshold|short|agents?|staff\w*|fte|req\w*|sched\w*"
        r"|occupancy|(call|contact) id"),
    ("abandoned", r"aban\w*|abd|abn|lost|missed|unanswered|not answered|hang ?ups?|aufleger"
        r"|aufgelegt\w*|verloren\w*|abgebrochen\w*|perdus|perdidas|abbandon\w*|perse"
        r"|opgehangen|gemist\w*"),
    ("answered", r"answer(ed|s)?|ans|handled|acd calls|accepted|served|nch|angenommen\w*"
        r"|beantwortet\w*|bearbeitet\w*|repondus|traites|decroches|atendid[ao]s"
        r"|contestadas|risposte|gestite|beantwoord\w*"),
    ("zone", r"tz|time ?zone|zeitzone"),
    ("end", r"end|ending|endtime|to|until|stop|finish|ende|endzeit|bis|fin|fine|fim|hasta|eind\w*"),
    ("weight", r"weights?|share|profile|distribution|proportion|fraction|gewicht\w*|anteil"
        r"|poids|peso"),
    ("open", r"(is )?(open|closed)|status|geoffnet|geschlossen|ouvert|ferme|abierto|cerrado"
        r"|aperto"),
    ("calls", rf"{OFFERED}|{_CALLS}|{PREDICTED}|^mean$|^cph$"),
    ("queue", r"queue\w*|skill\w*|split|team|campaign|lob|site|channel\w*|media type"
        r"|ct (name|id)|(unique|item) id|series|department|warteschlange"
        r"|file( d attente)?|cola|coda|fila|wachtrij"),
    ("start", _START),
    ("label", r"label|name|notes?|comments?|description|shift|remarks?"),
)  # fmt: skip
KNOWN = "|".join(pattern for role, pattern in _RULES if role not in ("other", "label", "queue"))
_UNITS = {
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 0.001),
    **dict.fromkeys(("sek", "sekunden", "secondes", "segundos", "seg", "secondi", "seconden"), 1),
    **dict.fromkeys(("minuten", "minutos", "minuti", "minuto", "mm"), 60),
    **dict.fromkeys(("stunde", "stunden", "heure", "heures", "hora", "horas", "ora", "uur"), 3600),
    **SECONDS,
}


def says(header: str, pattern: str) -> bool:
    """Whether a word or phrase of `header` fits `pattern`."""
    return bool(re.search(rf"\b({pattern})\b", words(header)))


def role_of(header: str) -> Role | None:
    """The role that a name claims; None if it says nothing."""
    if says(header, "file d attente"):
        return "queue"
    role = next((role for role, pattern in _RULES if says(header, pattern)), None)
    is_share = "%" in header or says(header, _SHARE)
    if role in ("abandoned", "answered") and (is_share or says(header, "rate")):
        return "other"
    if is_share and re.fullmatch(rf"(({_SHARE}|{_CALLS}|of|day|daily|total) ?)*", words(header)):
        return "other" if says(header, "sla?|service") else "weight"
    return "other" if is_share else role


def unit_of(header: str) -> float | None:
    """The seconds in the unit of time that a name states. In "hh:mm:ss" none is stated."""
    named = [word for word in words(header).split() if word in _UNITS and word != "d"]
    return None if not named or says(header, "hh|h mm") else _UNITS[named[-1]]


def rate_unit(header: str) -> float | None:
    """The seconds in "calls per hour" or "calls/15 min"; None for a count."""
    if says(header, "hourly|cph"):
        return 3600
    text = words(header.replace("/", " per "))
    match = re.search(r"\b(?:per|pro|par|por|all|je) (half |\d+ ?)?([a-z]+)", text)
    if not match or match[2] not in _UNITS:
        return None
    return (0.5 if match[1] == "half " else int(match[1] or 1)) * _UNITS[match[2]] or None
