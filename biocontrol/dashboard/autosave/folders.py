"""Kept work on disk: a folder for the owner, one for each visiting browser, and in each the files of its tabs."""

import hashlib
import os
import re
import secrets
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from biocontrol.files.saved.project import SUFFIX, Project, project_file, read_project
from biocontrol.storage import PARTIAL_SUFFIX, replacing

PARTS = ("work", "challenge", "uploads")
"""A tab's work is kept in three project files, so that a new budget does not rewrite large uploads."""
MOST_TABS = 10
MOST_BYTES_EACH = 250_000_000
MOST_BYTES = 2_000_000_000
_VISITORS = "visitors"
_ASIDE = "set-aside"
_ABANDONED_SECONDS = 3600

FileStates = dict[str, tuple[int, int]]
"""This maps each part that is on disk to its file's time and size."""


def new_token() -> str:
    return secrets.token_hex(16)


def is_token(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch("[0-9a-f]{32}", text) is not None


def root() -> Path:
    return Path(os.environ.get("BIOCONTROL_CACHE") or user_data_path("biocontrol", appauthor=False)) / "kept-work"


def write_private(path: Path, content: bytes) -> None:
    """Write a file below `root`, which only this computer's current user may enter, and wait until it is on disk."""
    root().mkdir(0o700, parents=True, exist_ok=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@dataclass(frozen=True)
class WorkFolder:
    """The kept work of one person's tabs. Each tab is named by a token."""

    path: Path

    def file(self, tab: str, part: str) -> Path:
        return self.path / f"{_checked(tab)}.{part}.{SUFFIX}"

    def tabs(self) -> dict[str, float]:
        """Return when each tab's work last changed, the latest first."""
        files = sorted(_listed(self.path, f"*.{SUFFIX}"), key=_time)
        changed = {path.name[:32]: _time(path) for path in files if is_token(path.name[:32])}
        return dict(sorted(changed.items(), key=lambda pair: pair[1], reverse=True))

    def twins(self, *first: str) -> set[str]:
        """Return the tabs whose files equal another's, but for one of each such set: by preference, one of `first`."""
        tabs = dict.fromkeys([*first, *self.tabs()])
        originals = {tuple(self.file_states(tab).items()): tab for tab in reversed(tabs)}
        return tabs.keys() - originals.values()

    def file_states(self, tab: str) -> FileStates:
        """Return a value that changes whenever any program writes or deletes one of the tab's files."""
        states = {}
        for part in PARTS:
            with suppress(OSError):
                status = self.file(tab, part).stat()
                states[part] = status.st_mtime_ns, status.st_size
        return states

    def read(self, tab: str, part: str) -> Project:
        project = read_project("The kept file", self.file(tab, part).read_bytes())
        with suppress(OSError):
            os.utime(self.path)  # `trim` goes by the last visit.
        return project

    def write(self, tab: str, part: str, project: Project) -> None:
        write_private(self.file(tab, part), project_file(project))

    def link(self, tab: str, part: str, copy: str) -> None:
        """Give a file a second name, which takes no room. Writing replaces a file, so it changes only one of them."""
        self.file(copy, part).hardlink_to(self.file(tab, part))

    def delete(self, tab: str) -> None:
        for part in PARTS:
            self.file(tab, part).unlink(missing_ok=True)

    def set_aside(self, tab: str, part: str) -> None:
        self.file(tab, part).rename(self.path / f"{_ASIDE}-{time.strftime('%Y%m%d-%H%M%S')}-{tab[-6:]}.{part}.{SUFFIX}")

    def files_set_aside(self) -> dict[Path, tuple[str, float]]:
        """Return which part each file holds, and when it last changed."""
        return {path: (path.stem.split(".")[-1], _time(path)) for path in _listed(self.path, f"{_ASIDE}-*")}


def owner_folder() -> WorkFolder:
    return WorkFolder(root() / "owner")


def browser_folder(token: str) -> WorkFolder:
    """Return the folder that a cookie's token opens. It is named by a hash, so seeing it gives nobody the token."""
    name = hashlib.sha256(_checked(token).encode()).hexdigest()[:32]
    earlier = WorkFolder(root() / name)
    return earlier if earlier in earlier_folders() else WorkFolder(root() / _VISITORS / name)


def earlier_folders() -> list[WorkFolder]:
    """Return the folders of releases that knew no owner. Any of them may be the owner's, so none is ever trimmed."""
    return [WorkFolder(path) for path in _listed(root(), "*") if is_token(path.name)]


def visitor_folders() -> list[WorkFolder]:
    return [WorkFolder(path) for path in _listed(root() / _VISITORS, "*") if is_token(path.name)]


def trim(open_tabs: Collection[str]) -> None:
    """Keep visitors' work within its limits by deleting unchanged copies, then the oldest. An open tab's stays."""
    total = 0
    for folder in sorted(visitor_folders(), key=lambda one: _time(one.path), reverse=True):
        own = 0
        with suppress(OSError):
            for count, tab in enumerate(sorted(folder.tabs(), key=folder.twins(*open_tabs).__contains__), 1):
                size = sum(size for _, size in folder.file_states(tab).values())
                beyond_own_share = count > MOST_TABS or (count > 1 and own + size > MOST_BYTES_EACH)
                if tab not in open_tabs and (beyond_own_share or total + size > MOST_BYTES):
                    folder.delete(tab)
                else:
                    own, total = own + size, total + size
            if not _listed(folder.path, "*") and _time(folder.path) < time.time() - _ABANDONED_SECONDS:
                folder.path.rmdir()
    for path in _listed(root(), f"**/*{PARTIAL_SUFFIX}"):
        if _time(path) < time.time() - _ABANDONED_SECONDS:
            with suppress(OSError):
                path.unlink()


def _checked(token: str) -> str:
    if not is_token(token):
        raise ValueError("This is not a token.")
    return token


def _listed(folder: Path, pattern: str) -> list[Path]:
    try:
        return sorted(folder.glob(pattern))
    except OSError:
        return []


def _time(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return time.time()
