"""The one request that `agents`, `plan`, `schedule` and `assess` answer."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from blendstaff.io.reading import READING_OPTIONS, Reading
from blendstaff.options import Command, Option, options_of
from blendstaff.request.sections import Calls, Contract, Goals, Pool, Roster, Search, Workforce
from symbolic.errors import InputError, quoted, with_and

if TYPE_CHECKING:
    from blendstaff.io.cells import Table

SECTIONS: tuple[Any, ...] = (Calls, Goals, Contract, Pool, Workforce, Roster, Search)
# The sections of which a site may have several, by the argument that lists them.
GROUPS: dict[str, Any] = {"contracts": Contract, "pools": Pool}
SITE_OPTIONS = [each for section in SECTIONS for each in options_of(section)]
OPTIONS: dict[str, Option] = {each.name: each for each in (*SITE_OPTIONS, *READING_OPTIONS)}


@dataclass(frozen=True, kw_only=True)
class Site:
    """All that a planner has said about a site, checked, for one command.

    Attributes:
        command: The question that is asked. Options that it does not take are left unset.
        forecast: The file or the table of calls, if there is one.
        reading: What settles an ambiguous file.
        contracts: The groups of employees; at least one.
        pools: The groups of flexible workers; at least one, though nothing may be said of it.
        given: The names of the options that were set, and that the command takes.
        from_file: Those of them that only the site file set.
        foreign: The values at the top of the site file that are for other commands.
        notes: What was given and left out, and why.
    """

    command: Command
    forecast: "Table | None"
    reading: Reading
    calls: Calls
    goals: Goals
    contracts: tuple[Contract, ...]
    pools: tuple[Pool, ...]
    workforce: Workforce
    roster: Roster
    search: Search
    given: frozenset[str]
    from_file: frozenset[str]
    foreign: Mapping[str, Any]
    notes: tuple[str, ...]

    @property
    def names_its_groups(self) -> bool:
        """Whether the planner has listed contracts or pools, so that results should name them."""
        return not self.given.isdisjoint(GROUPS)

    @contextmanager
    def naming(self, group: Contract | Pool) -> Iterator[None]:
        """If a contract or a pool has a table, put any complaint about it in that table's words."""
        kind = "contract" if isinstance(group, Contract) else "pool"
        try:
            yield
        except InputError as error:
            if f"{kind}s" not in self.given:
                raise
            message = str(error)
            for each in options_of(group):
                message = message.replace(f"`{each.name}`", each.field)
            raise InputError(f"{kind} {quoted(group.name)}: {message}") from None


def not_used(names: Sequence[str], reason: str) -> str:
    """The note on options that were given and had no effect."""
    verb = "was" if len(names) == 1 else "were"
    return f"{with_and([f'`{name}`' for name in names])} {verb} not used: {reason}"
