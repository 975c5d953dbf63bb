"""The work of each open browser tab, and the thread that saves it when it changes.

Tabs never share a workspace or a name. A page goes on with kept work only if no other page can be showing it, and
otherwise starts from a copy.
"""

import atexit
import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from biocontrol.dashboard.autosave.folders import FileStates, WorkFolder, is_token, new_token, trim
from biocontrol.dashboard.autosave.restoring import Parts, copy_of, parts_of, restore
from biocontrol.dashboard.solving import collect_plan
from biocontrol.dashboard.workspace import Workspace
from biocontrol.errors import InputError

GRACE_SECONDS = 20
"""A tab may be away for this long, as in a slow reload, before its jobs are stopped."""
_SAVE_SECONDS = 0.5
_RETRY_SECONDS = 5
_TRIM_SECONDS = 60


class Tab:
    """One browser tab's work, which is saved in `folder` under `name` unless it is blank.

    `session` is the Streamlit session that shows it, and `trouble` says why it is not being saved, if it is not.
    """

    def __init__(self, folder: WorkFolder, session: str, work: Workspace) -> None:
        self.folder, self.session, self.work = folder, session, work
        self.name = new_token()
        self.trouble = ""
        self.last_seen = time.monotonic()
        self._unchanged = parts_of(work)  # While the work equals this, there is nothing new to save.
        self._written: Parts = {}
        self._files: FileStates = {}
        self._failed: Parts = {}
        self._retry_at = 0.0
        self._lock = threading.RLock()

    @classmethod
    def from_disk(cls, folder: WorkFolder, name: str, session: str) -> "Tab":
        """Reopen kept work. If a file could not be read and is still there, a new name keeps it from being replaced."""
        files = folder.file_states(name)
        work, restored = restore(folder, name)
        tab = cls(folder, session, work)
        tab.name, tab._written = name, restored
        tab._files = {part: state for part, state in files.items() if part in restored}
        if folder.file_states(name).keys() != restored.keys():
            tab.fork()
        return tab

    @property
    def is_blank(self) -> bool:
        return parts_of(self.work) == parts_of(Workspace())

    def copy(self, session: str) -> "Tab":
        """Return the same work for another session, under a new name and without its jobs."""
        with self._lock:
            tab = Tab(self.folder, session, copy_of(self.work))
            tab.name, tab._written, tab._files = self.name, self._written, self._files
        tab.fork()
        return tab

    def fork(self) -> None:
        """Leave the files as they are, and keep the work so far and any further changes under a new name."""
        with self._lock:
            before, self.name = self.name, new_token()
            for part in self._written:
                with suppress(OSError):  # A disk that has no links gets new files.
                    self.folder.link(before, part, self.name)
            found = self.folder.file_states(self.name)
            intact = dict(found.items() & self._files.items())
            self._written = {part: project for part, project in self._written.items() if part in intact}
            self._files = found
            if found or not self.is_blank:
                self._unchanged = {}

    def save(self, *, at_once: bool = False) -> None:
        """Write whatever differs from the files. What has failed is tried again after a while, or else `at_once`."""
        with self._lock:
            parts = parts_of(self.work)
            if time.monotonic() < self._retry_at and parts == self._failed and not at_once:
                return
            try:
                self._notice_other_writers()
                if parts != self._unchanged:
                    self._write(parts)
                self.trouble, self._failed = "", {}
            except (OSError, InputError, MemoryError) as error:
                self.trouble, self._failed, self._retry_at = _cause(error), parts, time.monotonic() + _RETRY_SECONDS

    def replace_work(self, work: Workspace) -> None:
        """Stop the jobs and save other work in this tab's place, even if it is blank."""
        with self._lock:
            for purpose in list(self.work.tickets):
                self.work.drop(purpose)
            self.work, self._unchanged = work, {}
            self.save(at_once=True)

    def _notice_other_writers(self) -> None:
        """Arrange to write again if the files were deleted, or under a new name if a second server changed them."""
        found = self.folder.file_states(self.name)
        if found == self._files:
            return
        if found.items() <= self._files.items():
            self._written, self._files = {}, found
        else:
            self.fork()
        self._unchanged = {}

    def _write(self, parts: Parts) -> None:
        self._unchanged = {}
        try:
            for part, project in parts.items():
                if project != self._written.get(part):
                    self.folder.write(self.name, part, project)
                    self._written[part] = project
        finally:
            self._files = self.folder.file_states(self.name)
        self._unchanged = parts


class OpenTabs:
    """All the tabs that this server shows. `is_connected` says whether a session's browser tab is still there."""

    def __init__(self, is_connected: Callable[[str], bool]) -> None:
        self._is_connected = is_connected
        self._tabs: set[Tab] = set()
        self._lock = threading.RLock()

    def start(self) -> None:
        """Save in the background from now on, and once more when the server ends."""
        threading.Thread(target=self._keep_saving, daemon=True, name="biocontrol-autosave").start()
        atexit.register(self.close_all)

    def open(self, folder: WorkFolder, name: str, session: str) -> Tab:
        """Go on with a tab whose page has closed, or is the one that asks. After a reload, its jobs are still running.

        If another page has the tab after all, this one gets a copy.
        """
        with self._lock:
            tab = self._find(folder, name)
            if tab and not self._is_connected(tab.session):
                tab.session, tab.last_seen = session, time.monotonic()
        return self.keep_open(tab or Tab.from_disk(folder, name, session), session)

    def open_copy(self, folder: WorkFolder, name: str, session: str) -> Tab:
        """Return a copy of the named tab's work, or else of the folder's latest."""
        if not self.has(folder, name):
            name = next(iter(folder.tabs()), new_token())
        if shown := self._find(folder, name):
            return self.keep_open(shown.copy(session), session)
        tab = Tab.from_disk(folder, name, session)
        if tab.name == name:
            tab.fork()
        return self.keep_open(tab, session)

    def has(self, folder: WorkFolder, name: str) -> bool:
        return is_token(name) and bool(self._find(folder, name) or folder.file_states(name))

    def keep_open(self, tab: Tab, session: str) -> Tab:
        """Return the tab that the session goes on with, which is a copy if another session has this one."""
        if tab.session != session:
            tab = tab.copy(session)
        with self._lock:
            if any(other.name == tab.name and other is not tab for other in self._tabs):
                tab.fork()
            tab.last_seen = time.monotonic()
            self._tabs.add(tab)
        return tab

    def close(self, tab: Tab) -> None:
        """Stop the tab's jobs and save its work, with any plan that is ready."""
        with self._lock:
            collect_plan(tab.work)
            for purpose, ticket in list(tab.work.tickets.items()):
                if not ticket.job.finished.is_set():
                    tab.work.drop(purpose)
            tab.save(at_once=True)
            self._tabs.discard(tab)

    def close_all(self) -> None:
        for tab in list(self._tabs):
            self.close(tab)

    def save_all(self, now: float) -> None:
        """Save every tab's changes, and close the tabs that have been away too long."""
        for tab in list(self._tabs):
            try:
                with self._lock:
                    if self._is_connected(tab.session):
                        tab.last_seen = now
                    elif now - tab.last_seen > GRACE_SECONDS:
                        self.close(tab)
                tab.save()
            except Exception:  # One visitor's trouble must not end the saving of everyone's work.
                if not tab.trouble:
                    logging.getLogger(__name__).exception("Work could not be kept")
                tab.trouble = "the details are in the server's window"

    def trim(self) -> None:
        trim({tab.name for tab in list(self._tabs)})

    def _find(self, folder: WorkFolder, name: str) -> Tab | None:
        return next((tab for tab in list(self._tabs) if (tab.folder, tab.name) == (folder, name)), None)

    def _keep_saving(self) -> None:
        next_trim = 0.0
        while True:
            time.sleep(_SAVE_SECONDS)
            self.save_all(now := time.monotonic())
            if now > next_trim:
                self.trim()
                next_trim = now + _TRIM_SECONDS


def _cause(error: Exception) -> str:
    if isinstance(error, OSError):
        return f"its folder cannot be written ({error.strerror})"
    return "the computer is short of memory" if isinstance(error, MemoryError) else str(error).removesuffix(".")
