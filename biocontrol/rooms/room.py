"""A room, its members and their entries, as they are saved, and the rules for joining and sending."""

import unicodedata
from functools import cached_property
from typing import Any, Literal, Self

from pydantic import Field

from biocontrol.errors import InputError
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.scenarios.settings import Section

Kind = Literal["class", "meeting"]
MOST_MEMBERS = 100
LONGEST_NAME = 30
MOST_RELEASES = 200
SECONDS_BETWEEN_SENDS = 5
SOLVER, PAPER = "The solver", "The paper's method"
"""These two are ranked with a class, so no team may take their names."""


class Entry(Section):
    """A plan that was sent, with what the server made of it.

    `tables` holds the settings in which a proposal differs from the room. `score` is the plan's value on the room's
    independent futures, and `figures` is its row in a table.
    """

    releases: tuple[Release, ...]
    tables: dict[str, Any]
    score: float
    figures: dict[str, str]
    sent_at: float


class Member(Section):
    name: str
    joined_at: float
    entry: Entry | None = None


class Room(Section):
    """A room. Every change makes a new one.

    People are known by a *key*, which is a hash of their browser's cookie. `owner` is the key of whoever opened the
    room, and `by_launcher` says that this was the person who started Biocontrol. `members` is by key.
    """

    code: str
    kind: Kind
    tables: dict[str, Any]
    owner: str
    by_launcher: bool
    changed_at: float
    members: dict[str, Member] = Field(default_factory=dict)
    takes_entries: bool = True
    is_revealed: bool = False
    is_closed: bool = False

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario(**self.tables)

    @property
    def entries(self) -> dict[str, Entry]:
        """Return the entries by their teams' names, in the order in which they were last sent."""
        sent = [(member.name, member.entry) for member in self.members.values() if member.entry]
        return dict(sorted(sent, key=lambda pair: pair[1].sent_at))

    def changed(self, **fields: Any) -> Self:
        return self.model_copy(update=fields)

    def joined(self, key: str, name: str, now: float) -> Self:
        """Return the room with one more member. A member who joins again keeps their entry, under the new name."""
        self._check_open()
        name = team_name(name)
        taken = [SOLVER, PAPER, *(member.name for other, member in self.members.items() if other != key)]
        if _spelling(name) in map(_spelling, taken):
            raise InputError(f"The name “{name}” is taken in this room. Choose another.")
        if key not in self.members and len(self.members) >= MOST_MEMBERS:
            raise InputError(f"This room is full: it has {MOST_MEMBERS} teams. Share a screen with one of them.")
        entry = self.members[key].entry if key in self.members else None
        return self.changed(members=self.members | {key: Member(name=name, joined_at=now, entry=entry)})

    def check_may_send(self, key: str, now: float) -> None:
        self._check_open()
        if key not in self.members:
            raise InputError("You are no longer in this room. Join it again.")
        if not self.takes_entries:
            raise InputError("This room has stopped taking entries. Your plan is still here.")
        if (entry := self.members[key].entry) and 0 <= now - entry.sent_at < SECONDS_BETWEEN_SENDS:
            raise InputError(f"A team may send once in {SECONDS_BETWEEN_SENDS} seconds. Try again in a moment.")

    def with_entry(self, key: str, entry: Entry) -> Self:
        """Return the room with a member's entry in place of their last one."""
        self.check_may_send(key, entry.sent_at)
        return self.changed(members=self.members | {key: self.members[key].model_copy(update={"entry": entry})})

    def without(self, name: str) -> Self:
        """Return the room without that team and its entry."""
        return self.changed(members={key: member for key, member in self.members.items() if member.name != name})

    def _check_open(self) -> None:
        if self.is_closed:
            raise InputError("This room has been closed. Your own work is still here.")


def team_name(given: str) -> str:
    """Return a name without surplus spaces and without characters that cannot be seen, or refuse it."""
    shown = "".join(letter for letter in " ".join(given.split()) if letter.isprintable())
    name = " ".join(unicodedata.normalize("NFC", shown).split())
    if not name:
        raise InputError("Your team has no name. Type one.")
    if len(name) > LONGEST_NAME:
        raise InputError(f"That name has {len(name):,} characters, and the limit is {LONGEST_NAME}. Shorten it.")
    return name


def _spelling(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("’", "'").split())
