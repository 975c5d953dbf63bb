"""A plan on the range or a network: its headline and its map, and then its sites, its years and its budgets."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from biocontrol.dashboard.frame import tabs
from biocontrol.dashboard.plan.exporting import downloads
from biocontrol.dashboard.plan.headline import caveats, headline, overfit_line, summary_line
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets import charts
from biocontrol.dashboard.widgets.download import download
from biocontrol.dashboard.widgets.map_view import layer_map, player
from biocontrol.dashboard.widgets.text import message, plain
from biocontrol.files.exports.tables import plan_csv
from biocontrol.maps import Marker
from biocontrol.maps.plans import beetle_layer, picks_movie, plan_movie
from biocontrol.outcomes.assumptions import plain_settings
from biocontrol.outcomes.figures import as_number, outcome, rounded
from biocontrol.outcomes.sites import explained_sites, readable_sites, substitutes
from biocontrol.outcomes.spending import spending
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study, amount
from biocontrol.territories import territory_of
from biocontrol.words import upper_first


def first_screen(plan: Plan) -> None:
    headline()
    with st.container(key="caveats"):
        caveats(outcome(plan))
    movie = remembered(picks_movie if plan.solver == plan.scenario.solver.name == "width" else plan_movie, plan)
    player(movie, key="plan", height=900, start_year=movie.years[-1])


def the_rest(plan: Plan) -> None:
    for warning in plan.warnings:
        st.warning(message(warning))
    with st.container(gap="xxsmall", key="solver"):
        if note := territory_of(plan.scenario).words.record_note:
            st.caption(note)
        overfit_line(plan)
        summary_line(plan)
    views: dict[str, Callable[[Plan], None]] = {
        "Releases": releases,
        "Why each site": reasons,
        "Over time": over_time,
        "Budget used": budget_used,
        "Save and export": downloads,
        "Settings used": settings_used,
    }
    tabs({title: partial(view, plan) for title, view in views.items()}, key="details")


def settings_used(plan: Plan) -> None:
    words = plain_settings(plan.scenario)
    st.table({f"**{name}**": plain(text) for name, text in words.items()}, border="horizontal")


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
    with st.container(horizontal=True, vertical_alignment="center"):
        download("Download as CSV", lambda: plan_csv(plan), "plan.csv", "The sites, with coordinates.")
        territory = territory_of(plan.scenario)
        notes = (
            territory.words.site,
            "“Adds” is what the plan would lose without it.",
            territory.words.chance_note,
        )
        st.caption(plain(" ".join(notes)))


def reasons(plan: Plan) -> None:
    sites, study = remembered(explained_sites, plan), Study(plan.scenario)
    if sites.empty:
        st.info("This plan has no releases.")
        return
    left, right = st.columns([2, 3])
    with left:
        labels = [f"{index + 1}. {year}, {place}" for index, year, place in sites[["year", "place"]].itertuples()]
        position = labels.index(st.selectbox("Release", labels, help="Numbered as on the map."))
        site, others, measure = (
            sites.iloc[position],
            remembered(substitutes, plan, position),
            study.territory.score.measure,
        )
        costs = (study.amount(name.removeprefix("cost_"), site[name]) for name in sites if name.startswith("cost_"))
        adds = [rounded(site[name] * measure.factor, 2) for name in sites if name.startswith("adds")]
        lost = f"{adds[-1]} {measure.score}" + f" with real beetles, and {adds[0]} in the what-if" * (len(adds) > 1)
        lines = [
            f"Without it the plan would lose {lost}.",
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
            st.write(
                "No site close by fits this year's budgets and adds three quarters as much. Forbid this one on Sites "
                "and solve again."
            )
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
    beetles = "What-if beetles" if found.field else "With beetles"
    lines = [
        ("With the pest", found.before.infested, charts.ORANGE, "dash"),
        (f"{beetles}, without the plan", found.before.amount, charts.GREY, "dot"),
        (f"{beetles}, with the plan", found.after.amount, charts.BLUE, "solid"),
        *([("Real beetles, with the plan", found.field.after.amount, charts.GREEN, "dashdot")] if found.field else []),
    ]
    for name, amounts, colour, dash in lines:
        values = amounts[:, shown] * found.measure.factor
        charts.band(chart, years, *np.quantile(values, [0.1, 0.9], axis=0).tolist(), colour)  # type: ignore[call-arg]
        charts.line(chart, name, years, [as_number(rounded(mean)) for mean in values.mean(axis=0)], colour, dash)
    charts.show(
        chart.update_layout(hovermode="x unified"), "The pest and the beetles by year, without and with the plan"
    )
    st.caption("Lines are means. Bands hold eight in ten simulated futures.")


def budget_used(plan: Plan) -> None:
    rounds = spending(plan.scenario, plan.releases)
    budget_bars(rounds)
    free = rounds[rounds["budget"].isna()].groupby("unit", sort=False)["used"].sum()
    if len(free):
        st.caption(
            plain(f"Without a limit, in all: {', '.join(f'{amount(used)} {unit}' for unit, used in free.items())}.")
        )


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
