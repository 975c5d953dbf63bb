"""Coming back after a season: what was really done and spent, and the years that are left."""

import pandas as pd
import streamlit as st

from biocontrol.dashboard import frame
from biocontrol.dashboard.preserves.tables import RESULTS, key_of
from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import MOST_PLANS, workspace
from biocontrol.outcomes.preserves.money import history_table
from biocontrol.outcomes.preserves.work import ACTIONS, Task, tasks
from biocontrol.planning.closing import Done, close_year, dollars_left
from biocontrol.scenarios.scenario import Scenario
from biocontrol.words import dollars

_Number = st.column_config.NumberColumn


def closing(scenario: Scenario) -> None:
    work, year = workspace(), min(scenario.time.releases)
    plan = work.plan if work.plan and work.plan.scenario.preserves else None
    if len(history := history_table(scenario)):
        money = {title: _Number(format="$%,.0f") for title in ("Spent", "Carried over")}
        st.dataframe(history, hide_index=True, column_config=money, alt="The years that are closed")
    if plan is None:
        st.info("There is no plan for these preserves yet. Make one, or open last year's project on Files.")
        return
    st.markdown(
        f"When {year} is over, tick what was really done, and correct its numbers. Add a row for work that was not "
        "planned."
    )
    key = f"{year} {hash(plan.releases)}"
    jobs = _jobs_done([job for job in tasks(plan) if job.year == year], key)
    prices = {"Release": scenario.costs.dollars_per_beetle, "Treat": scenario.terms.dollars_per_tree}
    priced = sum((job.amount or 0) * prices.get(job.action, 0) for job in jobs)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.number_input(
            f"Dollars spent in {year}",
            min_value=0.0,
            value=None,
            step=100.0,
            format="%.0f",
            placeholder=f"{priced:,.0f}",
            key=f"spent in {key}",
            width=200,
            help="Left empty, it is the beetles and trees that are ticked, at your prices.",
        )
        spent = priced if typed is None else typed
        left = dollars_left(scenario, spent)
        carry_over = st.checkbox(
            plain(f"Carry the {dollars(left)} left over to the next year"),
            key=f"carry over {key}",
            disabled=not left,
            help="It is added to that year's budget, once.",
        )
    if st.button(f"Close {year} and plan the rest", type="primary", help="The old plan is kept on Compare."):
        work.adopt(close_year(scenario, jobs, spent, carry_over=carry_over))
        if len(work.plans) < MOST_PLANS:
            work.plans.setdefault(f"The plan of {year}", plan)
        start_solving()
        st.switch_page(frame.page("plan"))


def _jobs_done(planned: list[Task], key: str) -> list[Done]:
    """Show the year's jobs, none of them ticked, and return those that the user ticks."""
    rows = [(False, job.action, job.label, job.place, job.amount or None, None, job.lat, job.lon) for job in planned]
    table = pd.DataFrame(rows, columns=["Done", "Task", "No.", "Where", "amount", "Result", "Latitude", "Longitude"])
    position = _Number(format="%.5f", required=True, help="Correct it if you worked elsewhere.")
    edited = st.data_editor(
        table.astype({"Done": bool, "amount": float, "Result": object, "Latitude": float, "Longitude": float}),
        key=f"done in {key}",
        hide_index=True,
        num_rows="add",
        disabled=["No.", "Where"],
        placeholder="",
        column_config={
            "Done": st.column_config.CheckboxColumn(default=True),
            "Task": st.column_config.SelectboxColumn(options=ACTIONS, required=True),
            "amount": _Number("Beetles received, or trees treated", format="%,.0f", min_value=0),
            "Result": st.column_config.SelectboxColumn(
                options=list(RESULTS.values()), help="The pest for a survey, and the beetles for a check."
            ),
            "Latitude": position,
            "Longitude": position,
        },
        alt="The year's work",
    )
    return [
        Done(
            row["Task"],
            row["Longitude"],
            row["Latitude"],
            None if pd.isna(row["amount"]) else row["amount"],
            key_of(RESULTS, row["Result"]),
        )
        for row in edited.to_dict("records")
        if row["Done"] is True
    ]
