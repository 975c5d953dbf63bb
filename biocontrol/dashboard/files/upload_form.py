"""Which sheet and columns of an upload were taken for what, what its values mean, and the controls to say otherwise."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import action
from biocontrol.files.inputs.pending_file import PendingFile
from biocontrol.files.reading import Assignment, Layout, Reading, Refusal, Value
from biocontrol.files.reading.land import acres_in, holds_stands
from biocontrol.files.reading.roles import NAMED_PLACE_ROLES, PLACE_ROLES, ROLES
from biocontrol.files.reading.table import listed, quoted
from biocontrol.files.reading.vocabulary import AS_WRITTEN
from biocontrol.scenarios.facts import FACTS
from biocontrol.scenarios.stand_land import ASSUMED_STAND_ACRES
from biocontrol.words import counted

Item = TypeVar("Item")

_VALUES_SHOWN = 6
_SELDOM_NEEDED = {*PLACE_ROLES, "uncertainty", "status", "absence_id", "task", "done", "agent", "rank", "stand"}
_OPTIONAL_FOR_LAND = {"preserve", "has_hemlock", *FACTS} - {"hemlock_acres"}
_WITHOUT = {
    "result": " With none, every row is a find, unless the file's status column says otherwise.",
    "species": " With none, every row is about the adelgid.",
    "type": " With none, every stand has hemlock, and a file of preserves is not taken for a stand map.",
    "value": " With none, each place counts as 1.",
}


def own_doubts(found: Reading[Any]) -> list[str]:
    """Return the doubts other than the suggestions and the unused columns, which `suggestions` shows."""
    return [doubt for doubt in found.doubts if doubt not in found.layout.statements]


def suggestions(pending: PendingFile, *, key: str) -> None:
    """Show what was made of each column that was used on a guess, and name those that were not used."""
    layout = pending.outcome().layout
    if layout.suggestions:
        with st.container(border=True):
            st.markdown("\n".join(f"- {plain(suggestion.sentence)}" for suggestion in layout.suggestions))
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button(
                    "These are right" if len(layout.suggestions) > 1 else "That is right",
                    key=f"{key} accept",
                    icon=":material/check:",
                    on_click=pending.accept_suggestions,
                    help="Accept these guesses, for this file and for later ones with the same columns.",
                )
                st.caption("If not, use *Change how it is read*, below.")
    if layout.unused:
        st.markdown(plain(layout.statements[-1]))


def reading_form(pending: PendingFile, *, key: str) -> None:
    """Show the form that changes how a file is read.

    It is folded while nothing is in doubt. Once a doubt has opened it, it stays open while the user works in it.
    """
    found = pending.outcome()
    layout = found.layout
    if isinstance(found, Refusal) or own_doubts(found) or not found.value:
        st.session_state["form in doubt"] = key
    in_doubt = st.session_state.get("form in doubt") == key
    if isinstance(found, Reading) and any(one.role == "type" and one.header for one in layout.roles):
        _hemlock_types(pending, found, key)
    if not in_doubt:
        st.markdown("  \n".join(_taken(layout)))
    with st.expander("Change how it is read", expanded=in_doubt):
        if len(layout.sheets) > 1:
            _sheet(pending, layout, key)
        usual = _usual_roles(layout) if layout.headers else []
        _columns(pending, layout, usual, key)
        _direction(pending, layout, key)
        valued = [assignment for assignment in layout.roles if assignment.values and assignment.role != "type"]
        pressing = [assignment for assignment in valued if _needs_meanings(pending, assignment)]
        for assignment in pressing:
            _meanings(pending, assignment, f"{key} {assignment.role}")
        if _is_land(layout) or pending.choices.leave_out:
            _leave_out(pending, layout, key)
        if _is_land(layout) and not any(one.role == "preserve" for one in layout.roles):
            _joining(pending, key)
        rest = [assignment for assignment in layout.roles if assignment not in usual and layout.headers]
        with st.container(horizontal=True, vertical_alignment="center"):
            more = bool(rest) and st.toggle(
                "More columns",
                key=f"{key} more",
                help=plain(f"{'; '.join(one.label for one in rest)}. Also what any other value means."),
            )
            if pending.choices:
                st.button(
                    "Undo my choices",
                    type="tertiary",
                    icon=":material/undo:",
                    on_click=pending.choose_sheet,
                    args=(None,),
                    help="Go back to what Biocontrol guessed.",
                )
        if more:
            _columns(pending, layout, rest, key)
            for assignment in valued:
                if assignment not in pressing:
                    _meanings(pending, assignment, f"{key} {assignment.role}")
            if not (_is_land(layout) or pending.choices.leave_out):
                _leave_out(pending, layout, key)


def system_form(pending: PendingFile, *, key: str) -> None:
    """Ask for a town near projected coordinates, and offer the systems that put them there."""
    layout, choices = pending.outcome().layout, pending.choices
    if not layout.needs_system:
        return
    left, right = st.columns(2)
    st.session_state[f"{key} near"] = choices.near or ""
    left.text_input(
        "A town near the land",
        key=f"{key} near",
        on_change=action(lambda: pending.choose(near=st.session_state[f"{key} near"], crs=None)),
        placeholder="Such as Ithaca, NY",
        help="With its state. A latitude and longitude will do too, such as 42.44, -76.50.",
    )
    labels = dict(layout.systems)
    with right:
        _select(
            "Coordinate system",
            list(dict.fromkeys(filter(None, [*labels, choices.crs]))),
            choices.crs or next(iter(labels), None),
            lambda code: pending.choose(crs=code),
            key=f"{key} system",
            format_func=lambda code: labels.get(code, code),
            placeholder="Or type its EPSG code",
            accept_new_options=True,
            help="Those that put the land near the town, the likeliest first. Check the map, or type an EPSG code.",
        )


def _needs_meanings(pending: PendingFile, assignment: Assignment) -> bool:
    """Say whether a role has values that are more than plain numbers, dates or names."""
    is_said = assignment.role in dict(pending.choices.meanings)
    return is_said or any(value.text and value.meaning != AS_WRITTEN for value in assignment.values)


def _direction(pending: PendingFile, layout: Layout, key: str) -> None:
    roles = {one.role: one for one in layout.roles}
    if "rank" not in roles:
        return
    role = "priority" if "priority" in roles else "value"
    used = roles["rank"] if roles["rank"].header else roles[role]
    if not any(value.meaning == AS_WRITTEN for value in used.values):
        return
    st.session_state[f"{key} direction"] = used.role == "rank"
    st.toggle(
        f"In {plain(_named(Value(used.header or '', 0, None)))}, the lowest number counts most",
        key=f"{key} direction",
        on_change=action(
            lambda: pending.choose_direction(role, used.header or "", st.session_state[f"{key} direction"])
        ),
        help="Turn this on for a rank, in which 1 is the most important.",
    )


def _is_land(layout: Layout) -> bool:
    return bool(layout.headers) and any(one.role == "acres" for one in layout.roles)


def _hemlock_types(pending: PendingFile, found: Reading[Any], key: str) -> None:
    """Offer every forest type with its acres, the largest first."""
    stands = found.value if holds_stands(found.value) else ()
    acres: dict[str, float] = {}
    for stand, size in zip(stands, acres_in(stands), strict=True):
        acres[stand["type"]] = acres.get(stand["type"], 0) + (size or ASSUMED_STAND_ACRES)
    types = sorted(acres, key=lambda text: -acres[text])
    ticked = {stand["type"] for stand in stands if stand["hemlock"]}
    _select_several(
        "Types that hold hemlock",
        types,
        [text for text in types if text in ticked],
        partial(pending.choose_hemlock, types),
        key=f"{key} hemlock",
        format_func=lambda text: f"{text or '(no type)'} ({acres[text]:,.1f} acres)",
        placeholder="Choose the types",
        help="Beetles are released, and trees are treated, only in these.",
    )


def _leave_out(pending: PendingFile, layout: Layout, key: str) -> None:
    chosen = dict(pending.choices.leave_out)
    _select_several(
        "Leave out rows by",
        list(dict.fromkeys([*filter(None, layout.headers), *chosen])),
        list(chosen),
        lambda headers: pending.choose(leave_out={header: chosen.get(header, ()) for header in headers}),
        key=f"{key} leave out",
        placeholder="Choose a column",
        help="Such as the column that marks easements, or land with no access. Then choose its values.",
    )
    for header, values in layout.filters:
        counts = dict.fromkeys(chosen[header], 0) | {value.text: value.count for value in values}
        _select_several(
            f"Leave out where {plain(_named(Value(header, 0, None)))} is",
            sorted(counts, key=lambda text: -counts[text]),
            list(chosen[header]),
            partial(pending.leave_out, header),
            key=f"{key} leave out {header}",
            format_func=partial(_with_count, counts),
            placeholder="Choose the values",
            help="Rows with any of these are skipped.",
        )


def _with_count(counts: dict[str, int], text: str) -> str:
    return f"{text or '(empty)'} ({counts[text]:,})"


def _joining(pending: PendingFile, key: str) -> None:
    st.session_state[f"{key} join"] = not pending.choices.keep_apart
    st.toggle(
        "Rows of one name are one preserve",
        key=f"{key} join",
        on_change=action(lambda: pending.choose(keep_apart=not st.session_state[f"{key} join"])),
        help="Neighbouring parcels of one name are joined. Turn this off to make each row a preserve of its own.",
    )


def _taken(layout: Layout) -> Iterator[str]:
    if len(layout.sheets) > 1:
        yield f"**Sheet or layer**: {plain(listed(layout.sheets_read))}"
    if layout.has_shapes:
        yield "**Places**: the file's own shapes"
    suggested = {suggestion.role for suggestion in layout.suggestions}
    for one in layout.roles:
        if one.role in suggested:
            continue
        if one.header:
            yield f"**{one.label}**: {plain(listed([one.header, *one.also]))}"
        if (
            one.role != "type"
            and 0 < len(one.values) <= _VALUES_SHOWN
            and any(value.text and value.meaning not in (AS_WRITTEN, value.text) for value in one.values)
        ):
            said = "; ".join(f"{_named(value)} is {value.meaning or 'not understood'}" for value in one.values)
            yield f":small[{plain(said)}]"


def _usual_roles(layout: Layout) -> list[Assignment]:
    """Return the roles to show first: those in use, and those that most files have.

    Longitude and latitude are left out if the file gives its locations in another way.
    """
    placed = layout.has_shapes or any(
        one.header
        for one in layout.roles
        if one.role in ("patch", "position", "wkt", "fips", "county", *NAMED_PLACE_ROLES)
    )
    seldom = _SELDOM_NEEDED - (set() if placed else {"lon", "lat"}) | (
        _OPTIONAL_FOR_LAND if _is_land(layout) else set()
    )
    if any(one.header for one in layout.roles if one.role == "lat") or layout.has_shapes:
        seldom |= {"preserve"}
    return [one for one in layout.roles if one.header or (one.chosen and one.role != "rank") or one.role not in seldom]


def _sheet(pending: PendingFile, layout: Layout, key: str) -> None:
    guess = "(whichever fit)" if pending.choices.sheet else f"(whichever fit: {listed(layout.sheets_read) or 'none'})"
    _select(
        "Sheet or layer",
        ["", *layout.sheets],
        pending.choices.sheet or "",
        pending.choose_sheet,
        key=f"{key} sheet",
        format_func=lambda sheet: sheet or guess,
        help="The part of the file to read. Choosing another undoes the choices below.",
    )


def _columns(pending: PendingFile, layout: Layout, assignments: Sequence[Assignment], key: str) -> None:
    for one in _in_pairs(assignments):
        also = f" {listed(one.also)} is read too, until you choose." if one.also else ""
        _select(
            one.label,
            list(dict.fromkeys(["", *layout.choosable, one.header or ""])),
            one.header or "",
            partial(pending.choose_column, one.role),
            key=f"{key} column {one.role}",
            format_func=lambda header: header or "(no column)",
            help=plain(f"The column of your file that holds this.{also}{_WITHOUT.get(one.role, '')}"),
        )


def _meanings(pending: PendingFile, assignment: Assignment, key: str) -> None:
    """Show a box for the meaning of each value that most needs one, and a list that reaches the other values."""
    said = dict(dict(pending.choices.meanings).get(assignment.role, ()))
    pressing = sorted(assignment.values, key=lambda value: value.meaning is not None and value.text not in said)
    if len(pressing) > _VALUES_SHOWN or not ROLES[assignment.role].meanings:
        pressing = [value for value in pressing if value.meaning != AS_WRITTEN][:_VALUES_SHOWN]
    rest = {value.text: value for value in assignment.values if value not in pressing}
    st.markdown(f"**What the values in {plain(quoted(assignment.header or ''))} mean**")
    for value in _in_pairs([value for value in assignment.values if value in pressing]):
        _meaning(pending, assignment, value, key)
    if rest:
        left, right = st.columns(2)
        rarer = f" The {assignment.more_values:,} rarest are not listed." if assignment.more_values else ""
        text = left.selectbox(
            counted(len(rest), "other value" if pressing else "value"),
            list(rest),
            index=None,
            format_func=lambda text: f"{text or '(empty)'}: {rest[text].meaning or 'not understood'}",
            key=f"{key} other",
            placeholder="Choose one",
            help=f"Choose a value to change what it means.{rarer}",
        )
        if text in rest:
            with right:
                _meaning(pending, assignment, rest[text], key)


def _meaning(pending: PendingFile, assignment: Assignment, value: Value, key: str) -> None:
    takes_numbers = AS_WRITTEN in assignment.meanings
    typed = "a number of zero or more" if ROLES[assignment.role].meanings else "what to read in its place"
    _select(
        f"{plain(_named(value))} ({value.count:,})",
        assignment.meanings,
        value.meaning,
        partial(pending.choose_meaning, assignment.role, value.text),
        key=f"{key} means {value.text}",
        placeholder="Not understood",
        accept_new_options=takes_numbers,
        help=f"What this means, in {counted(value.count, 'row')}."
        + (f" Choose a word, or type {typed}." if takes_numbers else ""),
    )


def _named(value: Value) -> str:
    """Return a value as a label, in curly quotation marks.

    Those need no backslashes in Markdown, which a screen reader would read out.
    """
    return f"“{quoted(value.text)[1:-1]}”" if value.text else "An empty cell"


def _select(
    label: str, options: Sequence[str], now: str | None, choose: Callable[[Any], None], *, key: str, **more: Any
) -> None:
    """Show a select box that is always set to what the reading used, since one choice can change other guesses."""
    st.session_state[key] = now
    changed = action(lambda: choose(st.session_state[key]))
    st.selectbox(label, options, index=None if now is None else 0, key=key, on_change=changed, **more)


def _select_several(
    label: str, options: Sequence[str], now: list[str], choose: Callable[[Any], None], *, key: str, **more: Any
) -> None:
    st.session_state[key] = now
    st.multiselect(
        label,
        options,
        key=key,
        wrap=True,
        select_all=False,
        on_change=action(lambda: choose(st.session_state[key])),
        **more,
    )


def _in_pairs(items: Sequence[Item]) -> Iterator[Item]:
    """Yield each item inside the next cell of a grid that is two wide, so that what is drawn for it goes there."""
    for start in range(0, len(items), 2):
        for cell, item in zip(st.columns(2, vertical_alignment="bottom"), items[start : start + 2], strict=False):
            with cell:
                yield item
