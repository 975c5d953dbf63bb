"""A plan on the range or a network: its headline and its map, and then its sites, its years and its budgets."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from biocontrol.dashboard.frame import tabs
from biocontrol.dashboard.plan import steering
from biocontrol.dashboard.plan.exporting import downloads
from biocontrol.dashboard.plan.headline import caveats, headline, overfit_line, summary_line
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.settings.budget_controls import main_budget
from biocontrol.dashboard.solving import follow
from biocontrol.dashboard.widgets import charts
from biocontrol.dashboard.widgets.map_view import Dial, layer_map, player
from biocontrol.dashboard.widgets.text import message, plain
from biocontrol.dashboard.workspace import action, workspace
from biocontrol.maps import Marker
from biocontrol.maps.plans import beetle_layer, marked_movie
from biocontrol.outcomes.assumptions import plain_settings
from biocontrol.outcomes.figures import as_number, certificate, outcome, rounded, unrecovered
from biocontrol.outcomes.sites import adds_words, explained_sites, readable_sites, substitutes
from biocontrol.outcomes.spending import spending
from biocontrol.planning.adjusting import is_adjusted
from biocontrol.planning.plans import Plan
from biocontrol.planning.solving import MISFIT
from biocontrol.planning.study import Study, amount
from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories import territory_of
from biocontrol.words import upper_first

_UNSAVED = "(not saved)"
_TOO_SMALL_TO_SEE = 0.01


def first_screen(plan: Plan) -> None:
    work, found = workspace(), outcome(plan)
    headline()
    with st.container(key="caveats"):
        if misfit := [warning for warning in plan.warnings if warning.startswith(MISFIT) and plan.releases]:
            st.warning(message(misfit[0]), icon=":material/warning:")
        caveats(found, unrecovered(plan), without=territory_of(plan.scenario).words.without_note)
    earlier = work.earlier if work.earlier and is_adjusted(plan) else plan
    new = tuple(release for release in plan.releases if release not in earlier.releases)
    movie = remembered(marked_movie, plan, new, steering.chosen_patch(plan.scenario))
    player(
        movie,
        key="plan",
        height=900,
        start_year=movie.years[-1],
        on_click=steering.click if plan.scenario.kind == work.scenario.kind else None,
        dials=[*_plan_dial(plan), *main_budget(work.scenario, _follow)],
        headlined=[0, 1] if found.fast else [1],
    )


def _plan_dial(plan: Plan) -> list[Dial]:
    """Return the presenter's choice among the saved plans that can be shown here, if there are any."""
    work = workspace()
    names = [name for name, one in work.plans.items() if not one.scenario.preserves]
    own = work.saved_as(plan) or _UNSAVED
    return [Dial("Plan", list(dict.fromkeys([*names, own])), own, work.bring_back)] if names else []


def _follow(scenario: Scenario) -> None:
    workspace().adopt(scenario)
    follow(workspace())


def the_rest(plan: Plan) -> None:
    for warning in plan.warnings if plan.releases else ():
        if not warning.startswith(MISFIT):
            st.warning(message(warning))
    words = territory_of(plan.scenario).words
    with st.container(gap="xxsmall", key="solver"):
        if note := f"{words.record_note} {words.without_note}".strip():
            st.caption(note)
        overfit_line(plan)
        summary_line(plan)
    views: dict[str, Callable[[Plan], None]] = {
        "Releases": releases,
        "Why each site": reasons,
        "Over time": over_time,
        "Budgets and settings": what_was_used,
        "Export": downloads,
    }
    tabs({title: partial(view, plan) for title, view in views.items()}, key="details")


def what_was_used(plan: Plan) -> None:
    """Show one table of the budgets that the plan uses, round by round, and of its other settings."""
    rounds, words = spending(plan.scenario, plan.releases), plain_settings(plan.scenario)
    used = {}
    for unit, rows in rounds.groupby("unit", sort=False):
        each = [f"{amount(row.used)} of {amount(row.budget)} in {row.year}" for row in rows.dropna().itertuples()]
        used[f"{upper_first(str(unit))} used"] = "; ".join(each) or f"{amount(rows['used'].sum())}, with no limit"
    if outcome(plan).fast and (proof := certificate(plan)):
        words["Quality"] = proof
    del words["Budgets"], words["Release years"]
    settings_table(used | words)


def settings_table(words: dict[str, str]) -> None:
    st.table({f"**{plain(name)}**": plain(text) for name, text in words.items()}, border="horizontal")


def releases(plan: Plan) -> None:
    sites = remembered(readable_sites, plan).drop(columns="Patch", errors="ignore")
    formats = {name: "%,.0f" if sites[name].max() > 20 else "%.3g" for name in sites.select_dtypes(float)}
    formats |= {"Year": "%d", "Dollars": "$%,.0f", "Latitude": "%.5f", "Longitude": "%.5f"}
    st.dataframe(
        sites,
        hide_index=True,
        column_config={name: st.column_config.NumberColumn(format=form) for name, form in formats.items()},
        height="content" if len(sites) <= 30 else 600,
        alt="The plan's releases",
    )
    words = territory_of(plan.scenario).words
    st.caption(plain(f"{words.site} “Adds” is what the plan would lose without it. {words.chance_note}"))
    if plan.scenario.sites.kept and plan.scenario == workspace().scenario:
        st.button(
            "Let go of all kept releases",
            on_click=action(_follow),
            args=(plan.scenario.replace(sites={"kept": []}),),
            help="They stay for now, and Solve may then choose others.",
        )


def reasons(plan: Plan) -> None:
    sites, study = remembered(explained_sites, plan), Study(plan.scenario)
    if sites.empty:
        st.info("This plan has no releases.")
        return
    left, right = st.columns([2, 3])
    with left:
        labels = [f"{index + 1}. {year}, {place}" for index, year, place in sites[["year", "place"]].itertuples()]
        position = labels.index(st.selectbox("Release", labels, help="Numbered as on the map."))
        site, others = sites.iloc[position], remembered(substitutes, plan, position)
        costs = (study.amount(name.removeprefix("cost_"), site[name]) for name in sites if name.startswith("cost_"))
        lines = [
            f"Without it the plan would lose {adds_words(plan, site)}.",
            f"The chance that the pest is there in {site['year']} is {site['pest_chance']:.0%}. "
            + study.territory.words.chance_note,
            f"It takes {', '.join(costs)}.",
        ]
        st.markdown("\n".join(f"- {plain(line)}" for line in lines))
        st.markdown("**If you cannot release here**")
        for letter, other in zip("ABC", others, strict=False):
            away = plan.scenario.units.length(other.distance_km)
            st.markdown(
                f"**{letter}** "
                + plain(upper_first(f"{other.place}, {away} away, would add {other.share:.0%} as much."))
            )
        if not others:
            st.write("No site close by fits this year's budgets and adds three quarters as much.")
    with right:
        marks = tuple(
            Marker(other.patch, label=letter, kind="substitute") for letter, other in zip("ABC", others, strict=False)
        )
        layer_map(remembered(beetle_layer, plan, marks), key="reasons", height=520)


def over_time(plan: Plan) -> None:
    found, territory = outcome(plan), territory_of(plan.scenario)
    shown = slice(
        territory.years.index(
            max(territory.description.first_year_shown, min(plan.scenario.time.releases) - 10 * territory.years.step)
        ),
        None,
    )
    years = list(territory.years[shown])
    chart = charts.figure("Year", f"{found.measure.unit.capitalize()} {found.measure.of}", 400)
    lines = [("With the pest", found.before.infested, charts.ORANGE, "dash")]
    for (_, tag, own), colour in zip(found.sides, (charts.BLUE, charts.GREEN), strict=False):
        lines += [(f"With beetles{tag}", own.after.amount, colour, "solid")]
        lines += [(f"With beetles{tag}, without the plan", own.before.amount, colour, "dot")] * bool(own.anyway)
    for name, amounts, colour, dash in lines:
        values = amounts[:, shown] * found.measure.factor
        charts.band(chart, years, *np.quantile(values, [0.1, 0.9], axis=0).tolist(), colour)  # type: ignore[call-arg]
        charts.line(chart, name, years, [as_number(rounded(mean)) for mean in values.mean(axis=0)], colour, dash)
    is_tiny = found.figures["with"] < _TOO_SMALL_TO_SEE * found.figures["total"]
    if is_tiny:
        chart.update_yaxes(type="log", dtick=1, range=[0, np.log10(2 * found.figures["total"] * found.measure.factor)])
    charts.show(chart.update_layout(hovermode="x unified"), "The pest and the beetles by year")
    scale = " Each line of the scale is ten times the one below." * is_tiny
    st.caption(f"Lines are means. Bands hold eight in ten simulated futures.{scale}")


def budget_bars(spending: pd.DataFrame) -> None:
    """Show the spending as a row for each release year, with a bar for each budget."""
    for year, rows in spending.dropna().groupby("year"):
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=len(rows) > 2):
            st.markdown(f"**{year}**", width=40)
            for row in rows.itertuples():
                text = plain(f"{amount(row.used)} of {amount(row.budget)} {row.unit}")
                over = row.used > row.budget * (1 + 1e-9)
                st.progress(
                    min(row.used / row.budget, 1.0) if row.budget else float(over),
                    f":red[**{text}: over**]" if over else text,
                )
