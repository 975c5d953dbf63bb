"""The land, its stands and the records of past work, each beside a map that can be clicked."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count

import streamlit as st

from biocontrol import clock
from biocontrol.dashboard import frame
from biocontrol.dashboard.files import uploads
from biocontrol.dashboard.past_years import CLOSE_TAB, past_years_notice
from biocontrol.dashboard.preserves import record_tables, tables
from biocontrol.dashboard.preserves.closing import closing
from biocontrol.dashboard.preserves.tables import settings
from biocontrol.dashboard.settings.budget_controls import budget_box
from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.download import download
from biocontrol.dashboard.widgets.map_view import layer_map
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import action, explaining, workspace
from biocontrol.errors import InputError
from biocontrol.files.exports.land_workbook import land_workbook
from biocontrol.files.inputs.kinds import applied, held, kinds_for, without
from biocontrol.maps.preserves import hemlock_layer
from biocontrol.planning.study import Study
from biocontrol.scenarios import editing
from biocontrol.scenarios.sense import queries
from biocontrol.scenarios.work import Work
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.example import example
from biocontrol.territories.preserves.land import Land
from biocontrol.territories.preserves.notes import notes

_THE_RANGE = (-86.0, 34.0, -62.0, 47.0)
_CLICKS = {
    "preserves": ["A preserve"],
    "stands": ["A hemlock stand"],
    "surveys": list(record_tables.RESULTS.values()),
    "past_releases": ["A past release"],
    "past_treatments": ["A past treatment"],
    "counts": ["A count"],
}


def _land() -> Land:
    return land_of(settings())


@action
def load_example() -> None:
    work = workspace()
    work.adopt(settings().replace(preserves=example().preserves, work=Work()))


def preserves_page() -> None:
    work, land = workspace(), _land()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title(plain(territory_of(settings()).words.name.capitalize()), width="stretch")
        if not land.given.land:
            st.button("Load a made-up example", on_click=load_example, help="Eight invented preserves near Ithaca, NY.")
        elif land.given.made_up:
            clear = action(lambda: work.adopt(without(settings(), "preserves")))
            st.button("Clear the example", on_click=clear, help="To begin with your own land.")
        if isinstance(settings().budgets.get("dollars"), float | str):
            budget_box(Study(settings()), "dollars", width=170)
        if st.button(
            "Make a plan", type="primary", disabled=not land.given.land, help="Other budgets and settings are on Plan."
        ):
            work.adopt(settings())
            start_solving()
            st.switch_page(frame.page("plan"))
    views: dict[str, Callable[[], None]] = {
        "Preserves": partial(_view, "preserves", tables.land_table),
        "Stands": partial(_view, "stands", _stands),
    }
    if land.given.land:
        views |= {
            "Surveys": partial(_view, "surveys", record_tables.survey_table),
            "Past releases": partial(_view, "past_releases", record_tables.release_table),
            "Past treatments": partial(_view, "past_treatments", record_tables.treatment_table),
            "Later counts": partial(_view, "counts", record_tables.count_table),
            CLOSE_TAB: partial(closing, settings()),
        }
    if land.given.land and st.session_state.get("preserves tabs") != CLOSE_TAB:
        past_years_notice(settings())
    frame.tabs(views, key="preserves")


def _view(kind: str, table: Callable[[Land], None]) -> None:
    land = _land()
    described = kinds_for(settings())[kind]
    left, right = st.columns([2, 3], gap="medium")
    with right:
        if not land.given.land:
            st.markdown(
                "1. Upload your preserves, or click each on the map and type its name and size.\n"
                "2. Under Stands, upload a map of your hemlock or of forest types, or click your stands.\n"
                "3. Add surveys, past releases and past treatments. Whatever is missing is estimated.\n"
                "4. Set a yearly budget, and make a plan."
            )
        if held(settings(), kind) or (kind == "past_releases" and land.given.checks):
            table(land)
        elif kind == "stands" and land.given.land:
            st.markdown(
                "Without stands we can only guess where your hemlock is, and a release point is only a neighbourhood. "
                "Upload a map, or click each stand and type its size."
            )
        elif kind == "counts":
            st.markdown("When you count a stand again, enter it here. It takes over, beside what we expected.")
        for note in (*notes(land), *queries(settings())):
            st.warning(plain(note))
        if given := uploads.file_box(f"Add {described.label.lower()} from a file"):
            with explaining():
                workspace().adopt(settings())
                uploads.preview(kind, given)
        else:
            st.caption(plain(described.help))
            _offer_workbook(land)
    with left:
        on_point = _click_control(
            kind,
            on=not held(settings(), kind) and (kind == "preserves" or (kind == "stands" and bool(land.given.land))),
        )
        # While places are being clicked, the view must not jump to each new one.
        clicked = all(preserve.shape in st.session_state.get("clicked places", ()) for preserve in land.given.land)
        view = _THE_RANGE if clicked and (kind == "preserves" or not land.given.land) else None
        layer_map(replace(hemlock_layer(settings()), view=view), key="land", height=900, on_point=on_point)


def _offer_workbook(land: Land) -> None:
    given = land.given if land.given.land and not land.given.made_up else None
    download(
        "Your land and records as a workbook" if given else "A workbook to fill in",
        partial(land_workbook, given),
        "preserves.xlsx",
        "For Excel, with sheets for preserves, stands, surveys, releases and treatments. Upload it here in one go.",
        type="tertiary",
    )


def _stands(land: Land) -> None:
    stands = land.given.stands
    if types := sorted({stand.type for stand in stands} - {""}):

        def tick(chosen: list[str]) -> None:
            before = {stand.type for stand in stands if stand.has_hemlock}
            flipped = (before ^ set(chosen)) - {""}
            changed = (
                one.model_copy(update={"hemlock": one.type in chosen}) if one.type in flipped else one for one in stands
            )
            workspace().adopt(editing.with_stands(settings(), changed))

        bound(
            st.multiselect,
            "Forest types with hemlock",
            "hemlock types",
            sorted({stand.type for stand in stands if stand.has_hemlock} - {""}),
            tick,
            options=types,
            select_all=False,
            help="Only these are coloured on the map, and only these get beetles or treatment.",
        )
    tables.stand_table(land)


def _click_control(kind: str, *, on: bool) -> Callable[[float, float], None] | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        mode = st.segmented_control(
            "A click on the map adds",
            ["Nothing", *_CLICKS[kind]],
            default=_CLICKS[kind][0] if on else "Nothing",
            required=True,
            key=f"click adds {kind} {st.session_state.get('uploads used', 0)} {_land().given.made_up}",
            help="For when you have no map file. Zoom in first, or search for a town. Then fill in its row.",
        )
        if mode == "A count":
            st.number_input("Living trees", 0, value=None, key="trees counted", width=140, help="In the whole stand.")
    return None if mode == "Nothing" else partial(_add, kind, mode)


@action
def _add(kind: str, mode: str, lon: float, lat: float) -> None:
    work, land = workspace(), _land()
    scenario, given, shape = settings(), land.given, f"POINT ({lon:.6f} {lat:.6f})"
    if kind == "preserves":
        name = _unused("Preserve", {preserve.name for preserve in given.land})
        work.adopt(editing.with_more_land(scenario, [{"name": name, "shape": shape}]))
        st.session_state.setdefault("clicked places", set()).add(shape)
    elif kind == "stands":
        if not land.stand_shapes.outlines.holds(lon, lat):
            raise InputError("That point is in none of your preserves. Click inside one, or add its preserve first.")
        name = _unused("Grove", {stand.name for stand in given.stands})
        work.adopt(editing.with_stands(scenario, [*given.stands, {"name": name, "shape": shape}]))
    else:
        record: dict[str, object] = {"lon": round(lon, 5), "lat": round(lat, 5), "year": clock.today().year}
        if kind == "surveys":
            record["found"] = record_tables.key_of(record_tables.RESULTS, mode)
        elif kind == "counts":
            record |= _new_count(land, lon, lat)
        work.adopt(applied(scenario, kind, [record]))


def _new_count(land: Land, lon: float, lat: float) -> dict[str, object]:
    """Return the year and the trees of a count at a clicked point, from the box above the map."""
    (cell,), trees = territory_of(settings()).patches.holding(lon, lat), st.session_state.get("trees counted")
    if cell < 0:
        raise InputError("That point is in no stand of hemlock. Click inside the stand that you counted.")
    if trees is None:
        raise InputError("Type the number of living trees first, and then click their stand.")
    return {"trees": trees, "year": max(clock.today().year, land.origin)}


def _unused(noun: str, taken: set[str]) -> str:
    return next(name for number in count(1) if (name := f"{noun} {number}") not in taken)
