"""The one way from a `Site` to its `Answer`, for the API, the commands and the page."""

import importlib
from dataclasses import replace
from typing import Any

from blendstaff.planning.instance import build_instance
from blendstaff.planning.results.answer import Answer
from blendstaff.planning.unused import notes_on_unused
from blendstaff.request.site import Site
from numeric._numerics.parallel import Progress

# Each is imported only when it is asked, so that no question waits for another's libraries.
_ANSWERED_IN = {
    "agents": "blendstaff.planning.agents",
    "plan": "blendstaff.planning.plan",
    "schedule": "blendstaff.planning.schedules.schedule",
    "assess": "blendstaff.planning.assess",
}


def answer(site: Site, progress: Progress | None = None) -> Answer[Any]:
    """Answer the question that a site was made for."""
    instance = build_instance(site)
    instance = replace(instance, notes=[*notes_on_unused(instance), *instance.notes])
    return importlib.import_module(_ANSWERED_IN[site.command]).answer(instance, progress)
