"""An upload that is not yet used, and is read again as the user's choices change. Later files inherit the choices."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from biocontrol.errors import InputError
from biocontrol.files.inputs.kinds import FileKind, held, kinds_for
from biocontrol.files.reading import Choices, Layout, Reading, Refusal, Upload, cells
from biocontrol.files.reading.columns import FOLDER, column_key
from biocontrol.files.reading.vocabulary import HEMLOCK, NO_HEMLOCK
from biocontrol.scenarios.scenario import Scenario

_READINGS_KEPT = 3


@dataclass(frozen=True)
class Explained(Upload):
    """An upload with what the user said about it, the columns that it had, and a sentence on any rows left out."""

    choices: Choices
    headers: tuple[str, ...]
    left_out: str = ""

    def resembles(self, layout: Layout) -> bool:
        """Say whether the columns are the same. A map file has a folder or a description only where one is filled."""
        own, others = ({column_key(one.rpartition(": ")[2]) for one in its} for its in (self.headers, layout.headers))
        differing = own ^ others
        return differing <= {column_key(FOLDER), "description"}


def explained(upload: Upload, choices: Choices, headers: Iterable[str], left_out: str = "") -> Upload:
    return Explained(upload.name, upload.content, choices, tuple(headers), left_out) if choices or left_out else upload


def rows_left_out(uploads: Iterable[tuple[str, Upload]], scenario: Scenario) -> tuple[str, ...]:
    """Return a sentence for each of these files, given with their kinds, that the scenario uses only in part."""
    kinds = kinds_for(scenario)
    used = [upload for kind, upload in uploads if kind in kinds and held(scenario, kind)]
    latest = {upload.name: upload for upload in used}.values()  # A file may have been corrected and added again.
    return tuple(f"{one.name}: {one.left_out}" for one in latest if isinstance(one, Explained) and one.left_out)


class PendingFile:
    """An upload that is not yet used, with the user's choices about how to read it.

    `recalled_from` names the earlier file whose choices this one began with.
    """

    def __init__(self, upload: Upload, kind: FileKind, scenario: Scenario) -> None:
        self.upload, self.choices, self.recalled_from = upload, Choices(), ""
        self.kind, self._scenario = kind, scenario
        self._outcomes: dict[Choices, Reading[Any] | Refusal] = {}

    def outcome(self) -> Reading[Any] | Refusal:
        return self._under(self.choices)

    def explained(self) -> Upload:
        found = self.outcome()
        left_out = found.losses() if isinstance(found, Reading) else ""
        return explained(self.upload, self.choices, found.layout.headers, left_out)

    def move_to(self, scenario: Scenario) -> None:
        """Use this scenario from now on. The file is read again only if the years or the land differ."""
        if any(
            getattr(scenario, table) != getattr(self._scenario, table) for table in ("time", "preserves", "network")
        ):
            self._outcomes.clear()
        self._scenario = scenario

    def choose_sheet(self, sheet: str | None) -> None:
        """Choose the sheet to read, and drop every other choice, since another sheet has columns of its own."""
        self.choices, self.recalled_from = Choices(sheet), ""

    def choose_column(self, role: str, header: str | None) -> None:
        """Give a role to a column, and drop the meanings given for the values of the role's last column."""
        columns = self.choices.with_column(role, header)
        lapsed = {role} | (dict(self.choices.columns).keys() - dict(columns.columns).keys())
        self.choices = columns.keeping_meanings(lambda its_role, _: its_role not in lapsed)

    def choose_meaning(self, role: str, text: str, meaning: str | None) -> None:
        """Set what a value means in a role. A meaning of None leaves it to be guessed."""
        others = self.choices.keeping_meanings(lambda *pair: pair != (role, text))
        self.choices = others if meaning is None else others.with_meaning(role, text, meaning)

    def choose(self, **changes: Any) -> None:
        self.choices = self.choices.replace(**changes)

    def accept_suggestions(self) -> None:
        """Agree to every suggestion. The file is read as before, and they are no longer stated."""
        accepted = {role: list(headers) for role, headers in self.choices.accepted}
        for suggestion in self.outcome().layout.suggestions:
            accepted.setdefault(suggestion.role, []).append(suggestion.header)
        self.choose(accepted=accepted)

    def choose_direction(self, role: str, header: str, lowest_first: bool) -> None:
        """Say whether the lowest number in a column of priorities or values counts most, as in a rank."""
        self.choose_column("rank" if lowest_first else role, header)
        self.choose_column(role if lowest_first else "rank", None)

    def leave_out(self, header: str, values: Sequence[str]) -> None:
        self.choose(leave_out={**dict(self.choices.leave_out), header: values})

    def choose_hemlock(self, types: Iterable[str], ticked: Collection[str]) -> None:
        """Say of each of the forest `types` whether it holds hemlock."""
        said = {text: HEMLOCK if text in ticked else NO_HEMLOCK for text in types}
        self.choose(meanings={**dict(self.choices.meanings), "type": said})

    def recall(self, earlier: Sequence[Upload]) -> None:
        """Take the choices of the last of the `earlier` files that had the same columns."""
        known = [upload for upload in earlier if isinstance(upload, Explained) and upload.choices]
        guessed = self._under(Choices()).layout
        for last in reversed(known):
            sheet = last.choices.sheet if last.choices.sheet in guessed.sheets else None
            layout = self._under(Choices(sheet)).layout
            if not last.resembles(layout):
                continue
            # A value may be missing one year and back the next.
            meanings: dict[str, dict[str, str]] = {}
            for upload in known:
                if upload.resembles(layout) and upload.choices.columns == last.choices.columns:
                    for role, said in upload.choices.meanings:
                        meanings.setdefault(role, {}).update(said)
            self.choices = self._without_idle_meanings(last.choices.replace(sheet=sheet, meanings=meanings))
            self.recalled_from = last.name if self.choices else ""
            return

    def _without_idle_meanings(self, choices: Choices) -> Choices:
        roles = self._under(choices).layout.roles
        present = {(one.role, cells.loose(value.text)) for one in roles for value in one.values}
        unlisted = {one.role for one in roles if one.more_values}
        return choices.keeping_meanings(lambda role, text: role in unlisted or (role, cells.loose(text)) in present)

    def _under(self, choices: Choices) -> Reading[Any] | Refusal:
        if choices not in self._outcomes:
            if len(self._outcomes) >= _READINGS_KEPT:
                del self._outcomes[next(iter(self._outcomes))]
            try:
                self._outcomes[choices] = self.kind.read(self.upload, self._scenario, choices)
            except InputError as error:  # A new error, since the traceback would keep the whole table alive.
                self._outcomes[choices] = Refusal(str(error), error.layout if isinstance(error, Refusal) else None)
        return self._outcomes[choices]
