"""The view of the evidence for the pest's forecast."""

import pandas as pd
import streamlit as st

from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets import charts
from biocontrol.dashboard.widgets.map_view import player
from biocontrol.dashboard.widgets.text import plain
from biocontrol.ecology import evidence, trials
from biocontrol.maps.evidence import MODELS, record_movie
from biocontrol.outcomes.assumptions import STANDINGS, parameters
from biocontrol.outcomes.preserves import death_rates

_TEXT_WIDTH = 860


def _table(table: pd.DataFrame) -> None:
    st.table({plain(str(name)): [plain(text) for text in table[name]] for name in table}, border="horizontal")


def _paragraphs(text: str) -> str:
    return "\n\n".join(map(plain, text.split("\n\n")))


def answer() -> None:
    words, picture = st.columns([6, 5], gap="large")
    with words:
        st.subheader("How far can you trust the forecast?")
        for paragraph in evidence.answer():
            st.markdown(plain(paragraph))
    with picture:
        _reliability()
        st.caption(evidence.PICTURE)
    with st.expander("What it cannot do"):
        st.markdown("\n".join(f"- {plain(limit)}" for limit in evidence.LIMITS), width=_TEXT_WIDTH)
    for section in trials.sections():
        with st.expander(section.title):
            _section(section)
    trees = st.expander(death_rates.TITLE, key="death rates", on_change="rerun")
    if trees.open:  # This one is simulated when it is asked for.
        with trees:
            _section(remembered(death_rates.section))


def _section(section: trials.Section) -> None:
    st.markdown(_paragraphs(section.finding), width=_TEXT_WIDTH)
    if len(section.table):
        _table(section.table)
    st.caption(_paragraphs(section.method), width=_TEXT_WIDTH)


def _reliability() -> None:
    chart = charts.figure("The chance that a county was given", "Counties that reported the pest by 2014", 360)
    for part, colour, symbol in (("north_hard", charts.BLUE, "circle"), ("south", charts.ORANGE, "square")):
        bands = trials.results("reliability").query(f"part == '{part}'")
        charts.line(
            chart,
            trials.PARTS[part],
            bands["said"],
            bands["happened"],
            colour,
            mode="lines+markers",
            marker={"symbol": symbol, "size": 10},
            text=bands["cases"],
            hovertemplate="Said %{x:.0%}; %{y:.0%} of %{text} cases came true<extra></extra>",
        )
    charts.line(chart, "Exactly right", [0, 1], [0, 1], charts.GREY, "dot", hoverinfo="skip")
    axis = {"tickformat": ".0%", "range": [-0.02, 1.02], "dtick": 0.2}
    charts.show(chart.update_xaxes(**axis).update_yaxes(**axis), "The chances given against how often they came true")


def side_by_side() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        model = st.segmented_control(
            "Model",
            list(MODELS),
            default="forecast",
            required=True,
            format_func=MODELS.__getitem__,
            key="model shown",
            persist_state="session",
            label_visibility="collapsed",
            help="Plans use ours, unless you choose the paper's.",
        )
        st.caption(
            "The model starts at Richmond in 1951 and is told nothing more. Its constants were fitted to this same "
            "record, so this is no test."
        )
    player(remembered(record_movie, model), key="evidence", height=900, start_year=2001)


def parameter_table() -> None:
    rows = [(one.name, one.value, STANDINGS[one.standing], one.note) for one in parameters()]
    _table(pd.DataFrame(rows, columns=["Parameter", "Value", "Standing", "Note"]))
