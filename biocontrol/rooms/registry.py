"""All the rooms of one server, each kept in a file so that it outlasts a restart."""

import hashlib
import json
import logging
import secrets
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from biocontrol.errors import InputError
from biocontrol.files.saved.versions import FORMAT, check_format
from biocontrol.rooms.results import scored_entry
from biocontrol.rooms.room import Kind, Room
from biocontrol.rooms.settings import proposal_tables, shared_settings
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release

MOST_ROOMS = 20
_CODE_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"  # Without vowels, a code spells no word.
_CODE_LENGTH = 4
_FORGOTTEN_AFTER_SECONDS = 7 * 86_400


class Person(NamedTuple):
    """Someone at a browser. `token` is their cookie, and `is_launcher` says that they started Biocontrol."""

    token: str
    is_launcher: bool = False

    @property
    def key(self) -> str:
        """Return the name under which rooms know them. It does not give away the cookie, which opens their work."""
        return hashlib.sha256(f"room {self.token}".encode()).hexdigest()[:32]

    def owns(self, room: Room) -> bool:
        return room.owner == self.key or (self.is_launcher and room.by_launcher)


class Rooms:
    """The rooms in a folder. `write` puts a file there, and `troubles` says by code why a room could not be saved."""

    def __init__(
        self, folder: Path, write: Callable[[Path, bytes], None], now: Callable[[], float] = time.time
    ) -> None:
        self._folder, self._write, self._now, self._lock = folder, write, now, threading.RLock()
        self._rooms = {room.code: room for room in map(_read, sorted(folder.glob("*.json"))) if room}
        self.troubles: dict[str, str] = {}

    def find(self, code: str) -> Room:
        """Return the room with this code, in any case and with any spaces."""
        if (room := self._rooms.get("".join(code.split()).upper())) is None:
            raise InputError("There is no room with that code. Check its four letters on the big screen.")
        return room

    def owned_by(self, person: Person) -> Room | None:
        return next((room for room in [*self._rooms.values()] if person.owns(room) and not room.is_closed), None)

    def joined_by(self, person: Person) -> Room | None:
        """Return the room that someone joined last, if they are still in it and it is open."""
        joined = [room for room in [*self._rooms.values()] if person.key in room.members and not room.is_closed]
        return max(joined, key=lambda room: room.members[person.key].joined_at, default=None)

    def open(self, person: Person, kind: Kind, scenario: Scenario) -> Room:
        """Open a room on the part of the scenario that may be shared. Each person has one room at a time."""
        tables = shared_settings(scenario)[0].to_dict()
        with self._lock:
            self._forget_old()
            if own := self.owned_by(person):
                raise InputError(f"Your room {own.code} is still open. Close it first.")
            if not person.is_launcher and sum(not room.is_closed for room in self._rooms.values()) >= MOST_ROOMS:
                raise InputError(
                    f"{MOST_ROOMS} rooms are open on this computer, which is the limit. Ask for one to be closed."
                )
            while (code := "".join(secrets.choice(_CODE_LETTERS) for _ in range(_CODE_LENGTH))) in self._rooms:
                pass
            owner = {"owner": person.key, "by_launcher": person.is_launcher}
            return self._put(
                Room.model_validate({"code": code, "kind": kind, "tables": tables, "changed_at": 0} | owner)
            )

    def join(self, person: Person, code: str, name: str) -> Room:
        with self._lock:
            return self._put(self.find(code).joined(person.key, name, self._now()))

    def leave(self, person: Person, code: str) -> None:
        with self._lock:
            if member := (room := self.find(code)).members.get(person.key):
                self._put(room.without(member.name))

    def send(self, person: Person, code: str, releases: Sequence[Release], own: Scenario) -> None:
        """Score a member's plan, and enter it. Of their `own` settings a class takes nothing, and a meeting a part."""
        room = self.find(code)
        room.check_may_send(person.key, self._now())
        tables = proposal_tables(room.scenario, own) if room.kind == "meeting" else {}
        entry = scored_entry(room, releases, tables, self._now())
        with self._lock:  # The room may have changed while the plan was scored.
            self._put(self.find(code).with_entry(person.key, entry))

    def remove(self, person: Person, code: str, name: str) -> None:
        with self._lock:
            self._put(self._own(person, code).without(name))

    def take_entries(self, person: Person, code: str, wanted: bool) -> None:
        self._manage(person, code, takes_entries=wanted)

    def reveal(self, person: Person, code: str, wanted: bool) -> None:
        """Show or hide a class's ranking. Showing it stops the entries, since it gives the answer away."""
        self._manage(person, code, is_revealed=wanted, takes_entries=not wanted)

    def close(self, person: Person, code: str) -> None:
        """Delete a room's members and entries. Its code is kept for a while, to tell latecomers that it closed."""
        self._manage(person, code, is_closed=True, members={})

    def _manage(self, person: Person, code: str, **fields: Any) -> None:
        with self._lock:
            self._put(self._own(person, code).changed(**fields))

    def _own(self, person: Person, code: str) -> Room:
        if not person.owns(room := self.find(code)):
            raise InputError("Only the person who opened this room can do that.")
        return room

    def _put(self, room: Room) -> Room:
        # The time always rises, however coarse the clock, since a projector watches it for changes.
        room = self._rooms[room.code] = room.changed(changed_at=max(self._now(), room.changed_at + 1e-3))
        try:
            content = json.dumps({"format": FORMAT, **room.model_dump(mode="json")})
            self._write(self._folder / f"{room.code}.json", content.encode())
            self.troubles.pop(room.code, None)
        except OSError as error:
            self.troubles[room.code] = error.strerror or str(error)
        return room

    def _forget_old(self) -> None:
        """Delete the rooms that closed a week ago, and visitors' rooms that nobody has used for as long."""
        for room in [*self._rooms.values()]:
            if self._now() - room.changed_at > _FORGOTTEN_AFTER_SECONDS and (room.is_closed or not room.by_launcher):
                del self._rooms[room.code]
                with suppress(OSError):
                    (self._folder / f"{room.code}.json").unlink()


def _read(path: Path) -> Room | None:
    """Return the room in a file. One that cannot be read is left where it is, with a line in the server's window."""
    try:
        saved = json.loads(path.read_bytes())
        check_format(saved.pop("format"))
        room = Room(**saved)
        _ = room.scenario
    except (OSError, ValueError, KeyError, TypeError, AttributeError, InputError) as error:
        logging.getLogger(__name__).warning("The room in %s could not be opened: %s", path, error)
        return None
    return room
