"""Users' files: what was read and skipped is shown before anything is used."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from biocontrol.dashboard.files.upload_form import own_doubts, reading_form, suggestions, system_form, unused_columns
from biocontrol.dashboard.files.upload_map import upload_map
from biocontrol.dashboard.widgets.download import download
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import action, complain, explaining, workspace
from biocontrol.errors import InputError
from biocontrol.files import reading
from biocontrol.files.exports.safe_text import csv_text
from biocontrol.files.inputs.effects import effect, effect_on_preserves
from biocontrol.files.inputs.kinds import PLAN, FileKind, applied, held, kind_read, kinds_for, without
from biocontrol.files.inputs.land_workbook import LAND_WORKBOOK, is_land_workbook, with_land_workbook
from biocontrol.files.inputs.pending_file import Explained, PendingFile
from biocontrol.files.reading import Reading, Refusal, Upload
from biocontrol.files.reading.upload import LOG, SHAPEFILE_PARTS, belong_together
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.scenarios.sense import queries
from biocontrol.words import counted

_SKIPPED_SHOWN = 500
_NAME_A_TOWN = (
    "This file gives its places in metres or feet, and does not say in which coordinate system. Name a town near the "
    "land, and Biocontrol will find the system."
)
_STYLE = Path(__file__).with_name("uploads.css")


def uploader() -> None:
    left, right = st.columns([2, 3], gap="medium")
    kinds = _kinds()
    with left:
        kind = st.selectbox(
            "What does the file hold?",
            list(kinds),
            format_func=lambda kind: kinds[kind].label,
            key=f"kind of file {workspace().scenario.kind.name}",
            persist_state="session",
            help="Each kind may be a table or a map file.",
        )
        st.caption(plain(kinds[kind].help))
        given = file_box()
        _in_use()
    with right, explaining():
        if given is None:
            st.info(
                "Choose a CSV, TSV, xlsx, GeoJSON, GeoPackage, KML, KMZ or GPX file, or all the parts of a shapefile. "
                "You will see what it does before it is used.",
                icon=":material/table_view:",
            )
        else:
            preview(kind, given)


def _kinds() -> dict[str, FileKind]:
    return kinds_for(workspace().scenario) | {"plan": PLAN}


@dataclass(frozen=True)
class ChosenFile:
    """What is in the box for files: one file, or the parts of a shapefile or a GeoPackage."""

    parts: Sequence[UploadedFile]

    @property
    def file_id(self) -> str:
        return " ".join(part.file_id for part in self.parts)

    def upload(self) -> Upload:
        if len(self.parts) == 1:
            return Upload(self.parts[0].name, self.parts[0].getvalue())
        return Upload.from_parts({part.name: part.getvalue() for part in self.parts})


def file_box(label: str = "File") -> ChosenFile | None:
    """Show the box for a file. Of several that are not parts of one, the last counts."""
    given = st.file_uploader(
        label,
        key=f"upload {st.session_state.get('uploads used', 0)} {label}",
        accept_multiple_files=True,
        max_upload_size=reading.MAX_UPLOAD_BYTES // 2**20,
        help="CSV, TSV, xlsx, GeoJSON, GeoPackage, KML, KMZ, GPX, or all the parts of a shapefile. At most 50 MB, "
        "500 MB unpacked and 1,000,000 rows. It goes no further than the computer that runs Biocontrol.",
    )
    if not given:
        st.session_state.pop("pending", None)
        st.session_state.pop("pending result", None)
        return None
    # A shapefile also comes with indexes and metadata, which are of no use here.
    useful = [one for one in given if one.name.lower().endswith((*reading.EXTENSIONS, *SHAPEFILE_PARTS, LOG))] or given
    parts = list({one.name: one for one in useful if belong_together(one.name, useful[-1].name)}.values())
    if len(parts) < len(useful):
        st.caption(plain(f"One file is read at a time, and this is the last: {useful[-1].name}."))
    return ChosenFile(parts)


def preview(kind: str, given: ChosenFile) -> None:
    """Show what a file would give, the button that uses it, and the form that changes how it is read."""
    with st.spinner("Reading…"):
        pending = _pending(kind, given)
        found = pending.outcome()
    st.html(_STYLE)
    if pending.kind is LAND_WORKBOOK:
        _workbook(pending, found)
        return
    doubts: list[str] = []
    with st.container(horizontal=True, vertical_alignment="bottom", key="upload-verdict"):
        if (
            isinstance(found, Refusal)
            and found.layout.needs_system
            and not (pending.choices.near or pending.choices.crs)
        ):
            st.warning(_NAME_A_TOWN, icon=":material/explore:")
        elif isinstance(found, Refusal):
            complain(_for_the_page(str(found)))
        else:
            doubts = _verdict(kind, pending, found)
    with st.container():
        system_form(pending, key=f"form {given.file_id} {kind}")
        _questions(doubts)
        suggestions(pending, key=f"form {given.file_id} {kind}")
        if isinstance(found, Reading):
            st.caption(plain(found.account()))
        if pending.recalled_from:
            sheet = f" Only the sheet or layer “{pending.choices.sheet}” is read." if pending.choices.sheet else ""
            text = f"It has the same columns as {pending.recalled_from}, so your choices for that file apply.{sheet}"
            st.info(plain(text), icon=":material/history:")
    if isinstance(found, Refusal) and not (found.layout.headers or found.layout.sheets):
        return
    left, right = st.columns(2)
    with left:
        if isinstance(found, Refusal):
            st.caption("Say which column holds what, or what a value means, and the file is read again.")
        else:
            upload_map(
                found,
                _kinds()[kind_read(kind, found.value)],
                workspace().scenario,
                key=f"rows of {given.file_id} {kind}",
            )
    with right:
        reading_form(pending, key=f"form {given.file_id} {kind}")
        unused_columns(found.layout)
    if isinstance(found, Reading):
        _rows(found)


def _workbook(pending: PendingFile, found: Reading[Any] | Refusal) -> None:
    """Show what Biocontrol's own workbook holds. It needs no form, since its headers are known."""
    if isinstance(found, Refusal):
        complain(_for_the_page(str(found)))
        return
    scenario = workspace().scenario
    after = _after(found, lambda: with_land_workbook(scenario, found.value))
    doubts = _doubts(found, after)
    faulty = found.skipped[~found.skipped["reason"].isin(found.harmless)]
    keys = {kind: _kinds()[kind].setting.partition(".")[2] for kind in found.value}
    effects = [effect_on_preserves(keys[kind], rows, after) for kind, rows in found.value.items()]
    with st.container(horizontal=True, vertical_alignment="bottom", key="upload-verdict"):
        (st.warning if doubts or len(faulty) else st.success)(plain(" ".join(["Read the whole workbook.", *effects])))
        st.button(
            "Use this file",
            type="primary",
            on_click=_use,
            args=("workbook", pending.explained(), found.value, ""),
            help="Adds what was read to your settings.",
        )
    _questions(doubts)
    st.caption("A row updates the same preserve, stand or record if you already have it. Nothing is removed.")
    st.caption("  \n".join(map(plain, found.remarks)))
    _skipped(faulty)


def _after(found: Reading[Any], apply: Callable[[], Scenario]) -> Scenario:
    """Return the scenario as it will be with the file. It is worked out once for each reading and scenario."""
    scenario = workspace().scenario
    known = st.session_state.get("pending result", (None, None, None))
    if known[0] is not found or known[1] is not scenario:
        try:
            after = apply()
        except InputError:  # "Use this file" says why.
            after = scenario
        st.session_state["pending result"] = known = found, scenario, after
    return known[2]


def _doubts(found: Reading[Any], after: Scenario) -> list[str]:
    """Return the questions about a file, the worst first, with those on the values that it would add."""
    before = queries(workspace().scenario)
    new = [query for query in queries(after) if query not in before]
    return list(dict.fromkeys([*found.questions, *new, *own_doubts(found)]))


def _questions(doubts: Sequence[str]) -> None:
    for doubt in doubts:
        st.warning(plain(_for_the_page(doubt)), icon=":material/help:")


def _for_the_page(text: str) -> str:
    """Drop what a message says about scenario files, since the form has a control for it."""
    return re.sub(r" \(in a scenario file, .*?([}\"]|true)\)", "", text)


def _pending(kind: str, given: ChosenFile) -> PendingFile:
    """Return the `PendingFile` of an upload, which keeps its choices and readings between runs of the page."""
    work = workspace()
    scenario = work.scenario
    identity = given.file_id, kind, scenario.kind.name
    known, pending = st.session_state.get("pending", (None, None))
    if known != identity:
        upload = given.upload()
        is_workbook = kind != "plan" and scenario.preserves is not None and is_land_workbook(upload)
        pending = PendingFile(upload, LAND_WORKBOOK if is_workbook else _kinds()[kind], scenario)
        earlier = [*st.session_state.get("removed uploads", ()), *work.uploads]
        alike = (kind, "stands") if kind == "preserves" else (kind,)
        pending.recall([upload for its_kind, upload in earlier if its_kind in alike and not is_workbook])
        st.session_state["pending"] = identity, pending
    pending.move_to(scenario)
    return pending


def _verdict(kind: str, pending: PendingFile, found: Reading[Any]) -> list[str]:
    """Show what the file will do, and the button that does it. Return the questions about it."""
    scenario, kind = workspace().scenario, kind_read(kind, found.value)
    after = _after(found, lambda: scenario if kind == "plan" else applied(scenario, kind, found.value))
    doubts, lost = _doubts(found, after), (~found.skipped["reason"].isin(found.harmless)).sum()
    said = effect(_kinds()[kind], found, scenario)
    said += (
        f" {counted(lost, found.row_word)} of {found.rows:,} {'is' if lost == 1 else 'are'} left out." if lost else ""
    )
    is_clear = found.value and not (doubts or lost or found.layout.suggestions)
    (st.success if is_clear else st.warning)(plain(said))
    problem = "" if found.value else "Nothing in this file can be used."
    if found.needs_answer:
        problem = "A guessed column leaves rows out. First accept the guess, or change it."
    if kind == "stands" and not any(stand["hemlock"] for stand in found.value) and not _has_own_stands():
        problem = "First tick the types that hold hemlock."
    resource = ""
    if kind == "costs":
        resource = st.text_input(
            "Name of the resource",
            found.layout.role("value").header or "",
            help="Such as staff hours. Then give it a budget on Plan.",
            width=200,
        )
    st.button(
        "Use this file",
        type="primary",
        disabled=bool(problem),
        on_click=_use,
        args=(kind, pending.explained(), found.value, resource.strip()),
        help=problem or "Adds what was read to your settings.",
    )
    return doubts


def _has_own_stands() -> bool:
    land = workspace().scenario.preserves
    return bool(land and land.stands and not land.made_up)


def _skipped(rows: pd.DataFrame) -> None:
    if len(rows):
        st.markdown(
            "**Skipped**" if len(rows) <= _SKIPPED_SHOWN else f"**The first {_SKIPPED_SHOWN} of {len(rows):,} skipped**"
        )
        st.dataframe(rows.head(_SKIPPED_SHOWN), hide_index=True, alt="Skipped rows and the reasons")
        download("All skipped rows", lambda: csv_text(rows), "skipped.csv", "Each with its reason.")


def _rows(found: Reading[Any]) -> None:
    _skipped(found.skipped)
    if found.used:
        st.markdown("**Read as**" if found.used <= len(found.preview) else "**The first rows, read as**")
        filled = found.preview.dropna(axis="columns", how="all")
        st.dataframe(filled, hide_index=True, alt="The first rows as they were understood")
    st.caption(plain(" ".join(note for note in found.notes if note not in found.doubts)))


@action
def _use(kind: str, upload: Upload, value: Any, resource: str) -> None:
    work = workspace()
    if kind == "plan":
        work.draft = tuple(Release(*pair) for pair in value)
    elif kind == "workbook":
        work.adopt(with_land_workbook(work.scenario, value))
        kind = next(iter(value))
    else:
        work.adopt(applied(work.scenario, kind, value, resource))
    work.uploads = tuple(dict.fromkeys([*work.uploads, (kind, upload)]))
    st.session_state["uploads used"] = st.session_state.get("uploads used", 0) + 1
    if kind == "plan":
        st.toast("It is waiting for you on Plan.", icon=":material/check:")
    elif not work.scenario.preserves:  # On Preserves it would cover "Make a plan".
        st.toast("Added. Solve again to use it.", icon=":material/check:")


def _in_use() -> None:
    work = workspace()
    counts = {kind: len(held(work.scenario, kind)) for kind in kinds_for(work.scenario)} | {"plan": len(work.draft)}
    st.subheader("In use")
    if not any(counts.values()):
        st.caption("None of your own data yet.")
    for kind, count in counts.items():
        if count:
            files = ", ".join(upload.name for its_kind, upload in work.uploads if its_kind == kind)
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{_kinds()[kind].label}**: {count:,}{' ' + plain(f'({files})') if files else ''}")
                st.button(
                    "Remove", key=f"remove {kind}", on_click=_remove, args=(kind,), help="Stop using all of these."
                )


@action
def _remove(kind: str) -> None:
    work = workspace()
    if kind == "plan":
        work.draft = ()
    else:
        work.adopt(without(work.scenario, kind))
    # A file is often removed to make way for its successor, which needs the same choices.
    st.session_state.setdefault("removed uploads", []).extend(
        (kind, replace(upload, content=b""))
        for its_kind, upload in work.uploads
        if its_kind == kind and isinstance(upload, Explained)
    )
    work.uploads = tuple(entry for entry in work.uploads if entry[0] != kind)
