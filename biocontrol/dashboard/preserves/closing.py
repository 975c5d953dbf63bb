"""The form that closes a year: what was really done and spent. Whatever is typed here is kept with the user's work."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from biocontrol.dashboard import frame
from biocontrol.dashboard.preserves.closed_years import closed_years
from biocontrol.dashboard.preserves.record_tables import RESULTS, key_of
from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.text import message, plain
from biocontrol.dashboard.workspace import MOST_PLANS, action, workspace
from biocontrol.errors import InputError
from biocontrol.files.inputs.crew_sheet import read_crew_sheet
from biocontrol.files.inputs.named_places import named_places
from biocontrol.files.reading import MAX_UPLOAD_BYTES, Upload
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.record import ACTIONS
from biocontrol.scenarios.scenario import Scenario
from biocontrol.stewardship import closing as year_end
from biocontrol.stewardship import editing
from biocontrol.stewardship.adoption import settled_years
from biocontrol.stewardship.jobs import PAID, Job, located
from biocontrol.stewardship.sheet import Row, Sheet
from biocontrol.stewardship.work_plan import last_number, work_plan
from biocontrol.territories import land_of
from biocontrol.territories.preserves.records import placed
from biocontrol.words import counted, dollars

_Number, _Choice = st.column_config.NumberColumn, st.column_config.SelectboxColumn
_VERSION, _SHOWN, _ASKING, _REMARKS = "sheet version", "sheet as shown", "asking to close", "remarks on the sheet"


def _plan_of(scenario: Scenario) -> Plan | None:
    """Return the visitor's plan if it is for these years and decisions. Surveys may have been entered since."""
    plan = workspace().plan
    is_ours = plan and plan.scenario.preserves and plan.scenario.time == scenario.time
    return plan if plan and is_ours and plan.scenario.work == scenario.work else None


def _jobs(scenario: Scenario) -> list[Job]:
    plan = _plan_of(scenario)
    return list(work_plan(plan).jobs) if plan else located(scenario, scenario.work.jobs)


def _sheet(scenario: Scenario) -> Sheet:
    """Return the first year's sheet in full: every planned job, with what has been filled in."""
    year = land_of(scenario).today
    planned = [job for job in _jobs(scenario) if job.year == year]
    return workspace().sheets.get(year, Sheet()).beside(planned, last_number(scenario))


def _keep(scenario: Scenario, sheet: Sheet, *, redraw: bool = False) -> None:
    """Keep what was filled in of the sheet. With `redraw`, the table starts anew from it."""
    year, untouched = land_of(scenario).today, {Row.of(job) for job in _jobs(scenario)}
    rows = tuple(row for row in sheet.rows if row not in untouched)
    workspace().sheets = workspace().sheets | {year: sheet.model_copy(update={"rows": rows})}
    st.session_state[_ASKING] = False
    st.session_state[_VERSION] = st.session_state.get(_VERSION, 0) + redraw


def closing(scenario: Scenario) -> None:
    year, sheet = land_of(scenario).today, _sheet(scenario)
    closed_years(scenario)
    st.subheader(f"What was done in {year}")
    with st.container(horizontal=True, vertical_alignment="center"):
        lead = "Tick what was done, and correct its numbers." if sheet.rows else "No work is planned for this year."
        st.markdown(f"{lead} Add a row for work that was not planned.", width="stretch")
        if any(row.do in PAID for row in sheet.rows):
            rows = tuple(row.model_copy(update={"done": row.done or row.do in PAID}) for row in sheet.rows)
            st.button(
                "Tick all treatments and releases",
                on_click=lambda: _keep(scenario, sheet.model_copy(update={"rows": rows}), redraw=True),
                help="Surveys and checks each need a result.",
            )
        with st.popover("Upload the crew's sheet", help="It fills in this form, and closes nothing."):
            key = f"crew's sheet {st.session_state.get(_VERSION, 0)}"
            st.file_uploader(
                "The crew's sheet, or the workbook",
                key=key,
                on_change=_upload,
                args=(scenario, key),
                max_upload_size=MAX_UPLOAD_BYTES // 2**20,
                help="Download either on Plan. The crew fills in done and found, and may correct the rest or add rows.",
            )
    for remark in st.session_state.pop(_REMARKS, ()):
        st.info(plain(remark))
    _table(scenario, sheet)
    _money(scenario, sheet)
    doubts = year_end.doubts(scenario, sheet) if st.session_state.get(_ASKING) else []
    if doubts:
        st.warning(plain(" ".join(doubts)), icon=":material/help:")
    with st.container(horizontal=True):
        label = f"Close {year} anyway" if doubts else f"Close {year}"
        if st.button(label, type="primary", help="The later jobs are adopted. Any closed year can be reopened."):
            _close(scenario, sheet, is_sure=bool(doubts))
        if doubts:
            st.button("Not yet", on_click=st.session_state.pop, args=(_ASKING,), help="What you have typed is kept.")


def _close(scenario: Scenario, sheet: Sheet, *, is_sure: bool) -> None:
    work, year, plan = workspace(), land_of(scenario).today, _plan_of(scenario)
    year_end.check_sheet(scenario, sheet)
    st.session_state[_ASKING] = not is_sure and bool(year_end.doubts(scenario, sheet))
    if st.session_state[_ASKING]:
        st.rerun()
    if plan:
        settled = scenario.time.releases if plan.scenario == scenario else settled_years(scenario)
        scenario = editing.adopted(scenario, (job.saved() for job in work_plan(plan).jobs), settled)
    work.adopt(year_end.close(scenario, sheet))
    work.sheets = {other: kept for other, kept in work.sheets.items() if other != year}
    if plan and len(work.plans) < MOST_PLANS:
        work.plans.setdefault(f"The plan of {year}", plan)
    start_solving()
    st.switch_page(frame.page("plan"))


@action
def _upload(scenario: Scenario, key: str) -> None:
    if not (given := st.session_state[key]):
        return
    st.session_state[_VERSION] = st.session_state.get(_VERSION, 0) + 1
    year, before = land_of(scenario).today, _sheet(scenario)
    found = read_crew_sheet(Upload(given.name, given.getvalue()), scenario, _jobs(scenario))
    sheet = found.first_year(carry_over=before.carry_over)
    if not sheet.rows:
        raise InputError(f"{given.name} has no row of {year}. Upload this year's sheet.")
    typed = {row.id: row for row in before.done if row.id}
    rows = [*(row if row.done else typed.get(row.id or 0, row) for row in sheet.rows)]
    rows += [row for row in before.done if row not in rows and (not row.id or row.id not in [one.id for one in rows])]
    _keep(scenario, sheet.model_copy(update={"rows": tuple(rows), "spent": sheet.spent or before.spent}))
    remarks = [f"{given.name}: {counted(len(sheet.done), 'job')} of {year} done.", *found.remarks, *found.out_of_turn()]
    if open_rows := [row.name for row in sheet.done if row.do not in PAID and row.found is None]:
        remarks.append(f"No result is given for {', '.join(open_rows)}. Choose it below.")
    st.session_state[_REMARKS] = [" ".join(remarks)]


def _money(scenario: Scenario, sheet: Sheet) -> None:
    year, left = land_of(scenario).today, year_end.dollars_left(scenario, sheet)

    def change(**typed: Any) -> None:
        _keep(scenario, _sheet(scenario).model_copy(update=typed))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        bound(
            st.number_input,
            f"Dollars spent in {year}",
            f"spent in {year}",
            sheet.spent,
            lambda spent: change(spent=spent),
            value=None,
            min_value=0.0,
            max_value=1e12,
            step=100.0,
            format="%.0f",
            placeholder=f"{year_end.spent(scenario, sheet):,.0f}",
            width=200,
            help="Left empty, it is the beetles and trees that are ticked, at your prices.",
        )
        if left is not None:
            bound(
                st.checkbox,
                plain(f"Carry the {dollars(max(left, 0))} left over to the next year"),
                f"carry over {year}",
                sheet.carry_over,
                lambda carry_over: change(carry_over=carry_over),
                help="It is added to that year's budget, once.",
            )
    if remark := year_end.overspending(scenario, sheet):
        st.warning(message(remark), icon=":material/payments:")


def _table(scenario: Scenario, sheet: Sheet) -> None:
    """Show the sheet. While the table stays on the page it keeps its first rows, and its edits apply to those."""
    land, planned = land_of(scenario), tuple(Row.of(job) for job in _jobs(scenario))
    key = f"sheet {land.today} {hash(planned)} {st.session_state.get(_VERSION, 0)}"
    if key not in st.session_state or _SHOWN not in st.session_state:
        st.session_state[_SHOWN] = sheet.rows
    rows: tuple[Row, ...] = st.session_state[_SHOWN]
    places = {": ".join(filter(None, names)): point for names, point in named_places(scenario).items() if names[0]}
    cells = placed(rows, Row, land.stand_shapes.outlines, land.cells)["cell"]
    table = pd.DataFrame(
        {
            "done": pd.Series([row.done for row in rows], dtype=bool),
            "id": pd.Series([row.id for row in rows], dtype="Int64"),
            "do": pd.Series([row.do for row in rows], dtype=object),
            "where": pd.Series(
                [land.place_of(land.cells.stand[at]) if at >= 0 else None for at in cells], dtype=object
            ),
            "amount": np.array([row.amount for row in rows], float),
            "found": pd.Series([RESULTS.get(row.found) for row in rows], dtype=object),
            "lat": np.array([row.lat for row in rows], float),
            "lon": np.array([row.lon for row in rows], float),
        }
    )

    def edited(row: Row | None, typed: dict[str, Any]) -> Row:
        given = (dict(row) if row else {"done": True}) | {name: typed[name] for name in typed.keys() & Row.model_fields}
        if typed.get("where") in places and None in (typed.get("lon"), typed.get("lat")):
            given["lon"], given["lat"] = places[typed["where"]]
        if "found" in typed:
            given["found"] = key_of(RESULTS, typed["found"])
        if row and given["do"] != row.do:
            raise InputError(f"The kind of {row.name} cannot be changed. Untick it, and add a row for what was done.")
        if None in (given.get("lon"), given.get("lat")):
            raise InputError("A row has no place. Choose where it was, or give its latitude and longitude.")
        return Row(**given | ({"found": None} if given["do"] in PAID else {"amount": None}))

    @action
    def changed() -> None:
        edits = st.session_state[key]
        added = [typed for typed in edits["added_rows"] if typed.get("do") and typed.keys() & {"where", "lat", "lon"}]
        added = [typed for typed in added if typed.get("where") or None not in (typed.get("lon"), typed.get("lat"))]
        has_moved = any("where" in typed for typed in edits["edited_rows"].values())
        try:
            kept = [edited(row, edits["edited_rows"].get(at, {})) for at, row in enumerate(rows)]
            kept += [edited(None, typed) for typed in added]
        except InputError:
            _keep(scenario, _sheet(scenario), redraw=True)
            raise
        _keep(scenario, _sheet(scenario).model_copy(update={"rows": tuple(kept)}), redraw=has_moved)

    help = "Correct it if you worked elsewhere."
    st.data_editor(
        table,
        key=key,
        on_change=changed,
        hide_index=True,
        num_rows="add",
        disabled=["id"],
        placeholder="",
        height="content" if len(table) <= 12 else 460,
        column_config={
            "done": st.column_config.CheckboxColumn("Done", default=True),
            "id": _Number("No.", format="%d"),
            "do": _Choice("Do", options=ACTIONS, format_func=lambda do: str(do).capitalize(), required=True),
            "where": _Choice("Where", options=list(places)),
            "amount": _Number("Trees or beetles", format="%,.0f", min_value=0, max_value=1e9),
            "found": _Choice("Result", options=[*RESULTS.values()], help="The pest in a survey; beetles in a check."),
            "lat": _Number("Latitude", format="%.5f", min_value=-90, max_value=90, help=help),
            "lon": _Number("Longitude", format="%.5f", min_value=-180, max_value=180, help=help),
        },
        alt="The year's work",
    )
