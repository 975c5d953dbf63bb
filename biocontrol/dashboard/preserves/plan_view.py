"""A plan on preserves: its promise, the work beside the map on which it is edited, and then the money and the trees."""

import pandas as pd
import streamlit as st

from biocontrol.dashboard.plan.exporting import downloads
from biocontrol.dashboard.plan.headline import metric
from biocontrol.dashboard.preserves import details, job_editor
from biocontrol.dashboard.preserves.strategies import strategies
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets import charts
from biocontrol.dashboard.widgets.map_view import layer_map, player
from biocontrol.dashboard.widgets.text import message, plain
from biocontrol.ecology.trees import SITE_FACTOR_WORDS
from biocontrol.maps.plans import plan_movie
from biocontrol.maps.preserves import marked_jobs, tree_layer, work_layer
from biocontrol.outcomes.preserves import advice, cautions, history, promise, work
from biocontrol.outcomes.preserves.money import left_words, money_table, why_left
from biocontrol.outcomes.preserves.strategies import gain_words
from biocontrol.outcomes.preserves.trees import about, tree_outlook, tree_table
from biocontrol.planning.checks import NO_RELEASE, PAST_YEARS
from biocontrol.planning.plans import Plan
from biocontrol.stewardship.changes import changes
from biocontrol.stewardship.jobs import Job
from biocontrol.stewardship.work_plan import work_plan
from biocontrol.territories import territory_of
from biocontrol.words import counted, dollars

_MAPS = ("The work", "The trees", "The beetles")
_ROWS_IN_FULL = 24
_MOST_ROWS_OF_WORK = 80
_LOSSES_NAMED = 2
_HEIGHT = 560


def status(plan: Plan, earlier: Plan | None) -> None:
    """Say in one line how the plan stands and what planning again has changed, beside the buttons that act on it."""
    earlier = earlier if earlier and earlier.scenario.preserves else None
    is_same_year = earlier and min(earlier.scenario.time.releases) == min(plan.scenario.time.releases)
    found = changes(work_plan(plan), work_plan(earlier).jobs if earlier and is_same_year else ())
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        gain = gain_words(earlier, plan) if earlier and is_same_year and earlier.scenario != plan.scenario else ""
        st.markdown(f"**{work.standing(plan)}.** {plain(gain)}", width="stretch")
        if found:
            with st.popover(counted(len(found), "change"), icon=":material/difference:", help="Each job, and why."):
                st.markdown(f"**Planning again: {plain(work.change_counts(found))}.**")
                st.markdown("\n".join(f"- {plain(work.change_line(change))}" for change in found))
        job_editor.plan_buttons(plan)


def first_screen(plan: Plan) -> None:
    """Show the figures, the work and the map of a plan.

    A quick first plan has all of these too, so the page does not shift when the final plan comes.
    """
    with st.container(key="advice"):
        job_editor.fresh_offer(plan)
        if not work_plan(plan).of("treat", "release"):
            st.info(plain(" ".join(advice.recommendation(plan))), icon=":material/search:")
        _headline(plan)
        losses = work.loss_lines(plan, _LOSSES_NAMED)
        if alerts := [*territory_of(plan.scenario).words.cautions, *losses, *cautions.alerts(plan)]:
            st.warning(plain(" ".join(alerts)), icon=":material/warning:")
    left, right = st.columns(2, gap="medium")
    with left, st.container(key="work"):
        year = _year(plan)
        with st.container():
            job_editor.job_controls(plan)
        _work_plan(plan, year)
    with right:
        _map(plan, year)


def the_rest(plan: Plan) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        _groves(plan)
    with right:
        st.subheader("The money")
        _table(money_table(plan), "The dollars, year by year")
        if reason := why_left(plan):
            st.caption(plain(reason))
        if conditions := cautions.conditions(plan):
            st.markdown("**Before you spend**\n" + "\n".join(f"- {plain(line)}" for line in conditions))
    shown = territory_of(plan.scenario).words.cautions
    for warning in plan.warnings:
        if warning not in shown and not warning.startswith((NO_RELEASE, PAST_YEARS)):
            st.caption(f":material/info: {message(warning)}")
    strategies(plan)
    _trees(plan)
    st.subheader("Save and export")
    downloads(plan)
    details.fold(plan)


def _table(table: pd.DataFrame, alt: str) -> None:
    if len(table) > _ROWS_IN_FULL:
        st.dataframe(table, hide_index=True, height=440, alt=alt)
    else:
        st.table(table.map(plain), hide_index=True, border="horizontal")


def _headline(plan: Plan) -> None:
    trees, kept, time = tree_outlook(plan), promise.promise(plan), plan.scenario.time

    def treatment() -> None:
        if promise.is_made(plan):
            upkeep = f"for {dollars(kept.upkeep)} a year, as long as it is paid"
            metric("Hemlocks kept alive", f"{kept.trees:,}", upkeep, promise.promise_words(plan))

    def beetles() -> None:
        if plan.releases:
            may_add = f"may save {about(trees.figures['beetles_may_add'])} trees (assumed)"
            metric("Releases that take hold", advice.colony_words(plan), may_add, advice.release_words(plan))

    with st.container(horizontal=True, gap="medium"):
        for figure in (treatment, beetles) if work_plan(plan).of("treat") else (beetles, treatment):
            figure()
        metric(
            f"Cost in {work.span(time.releases)}",
            dollars(work_plan(plan).dollars),
            left_words(plan),
            "Treatment and beetles. Surveys and checks are not priced.",
        )
        metric(
            f"All hemlocks, {trees.years[0]} → {time.end}, with no more work",
            f"{about(trees.figures['today'])} → {about(trees.figures['without'])}",
            f"or {trees.range_words}",
            f"{advice.loss(plan)} Unless you counted them, these are rough estimates.",
        )


def _year(plan: Plan) -> int | None:
    years = sorted(plan.scenario.time.releases)
    year = st.segmented_control(
        "The work of",
        ["All years", *years],
        default="All years",
        required=True,
        key=f"work of {years}",
        persist_state="session",
        label_visibility="collapsed",
        help="The table and the map show these years.",
    )
    return year if isinstance(year, int) else None


def _work_plan(plan: Plan, year: int | None) -> None:
    table = work.work_table(plan, year)
    if table.empty:
        st.write(f"There is no work in {year or 'this plan'}.")
    elif len(table) > _MOST_ROWS_OF_WORK:
        st.dataframe(table, hide_index=True, height=_HEIGHT, alt="The work, year by year")
    else:
        text = table.map(plain)
        compact = {
            "Year": ("**" + text["Year"] + "** ").where(text["Year"] != text["Year"].shift(), ""),
            "No.": text["No."],
            "Do": "**" + text["Do"] + "**  \n:small[" + text["Season"] + "]",
            "Where": text["Where"] + "  \n:small[" + text["What"] + "\\. " + text["Why"] + "]",
            "Cost": text["Cost"],
        }
        st.table(compact, hide_index=True, border="horizontal", height=_HEIGHT - 50 if len(table) > 7 else "content")


def _map(plan: Plan, year: int | None) -> None:
    choice = job_editor.chosen(plan)
    shown = st.segmented_control(
        "The map shows",
        _MAPS,
        default=_MAPS[0],
        required=True,
        key="map of the plan",
        persist_state="session",
        label_visibility="collapsed",
        disabled=bool(choice),
        help="Where to work, the trees that live, or pest and beetles year by year.",
    )
    if shown == "The beetles" and not choice:
        movie = remembered(plan_movie, plan)
        player(movie, key="beetle map", height=_HEIGHT, start_year=movie.years[-1])
    elif shown == "The trees" and not choice:
        layer_map(remembered(tree_layer, plan), key="work map", height=_HEIGHT)
    else:
        number = choice.id if isinstance(choice, Job) else None
        layer, jobs = remembered(work_layer, plan, year, number), marked_jobs(plan, year, number)

        def clicked(marker: int) -> None:
            job, point = marker - (len(layer.markers) - len(jobs)), layer.markers[marker].at
            if job >= 0 and not isinstance(choice, str):
                job_editor.choose(None if jobs[job].id == number else jobs[job].id)
            elif point:
                job_editor.place(*point)

        layer_map(
            layer, key="work map", height=_HEIGHT, on_point=job_editor.place if choice else None, on_marker=clicked
        )


def _groves(plan: Plan) -> None:
    table, has_work = promise.grove_table(plan), work_plan(plan).of("treat", "release")
    st.subheader("The groves")
    if len(table):
        _table(table, "The stands that are treated or that matter")
    notes = [advice.overdue_words(plan), *promise.afterwards(plan)]
    if work_plan(plan).of("treat"):
        notes += [work.WHICH_TREES, advice.why_no_release(plan) * plan.scenario.terms.releases]
    elif has_work:
        notes.insert(0, advice.why_no_treatment(plan))
    if notes := [note for note in notes if note]:
        st.markdown("\n".join(f"- {plain(note)}" for note in notes))
    if "Why it matters" not in table:
        st.caption("On Preserves, tick why a stand matters. The recommended plan then keeps it whole first.")


def _trees(plan: Plan) -> None:
    st.subheader("The trees")
    trees, (left, right) = tree_outlook(plan), st.columns([2, 3], gap="medium")
    years, without = trees.years.tolist(), trees.without.sum(axis=0)
    with left:
        chart = charts.figure("", "Hemlocks alive", 230)
        low, high = trees.range_without.sum(axis=1).round().tolist()
        charts.band(chart, years, low, high, charts.GREY)
        charts.line(chart, "With no more work", years, without.round(), charts.GREY)
        charts.show(chart.update_layout(hovermode="x unified", showlegend=True), "Hemlocks alive, year by year")
        further = (
            ("Treatment, kept up", trees.kept_up.sum(axis=0) - without, charts.GREEN, "solid"),
            ("Treatment, if it stops", trees.with_plan.sum(axis=0) - without, charts.GREEN, "dot"),
            ("Beetles (assumed)", trees.beetles_may_add.sum(axis=0), charts.BLUE, "dash"),
        )
        if any(gain.any() for _, gain, *_ in further):
            chart = charts.figure("", "Further hemlocks alive", 240)
            for name, gain, colour, dash in further:
                if gain.any():
                    charts.line(chart, name, years, gain.round(), colour, dash)
            charts.show(chart.update_layout(hovermode="x unified", showlegend=True), "The trees that the plan adds")
    with right:
        _table(tree_table(plan), "The trees of each preserve")
        st.caption(f"Ranges are for trees that die at {SITE_FACTOR_WORDS} our rate. {history.gain_so_far(plan)}")
