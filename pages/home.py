"""The problem, a plan already playing, and the short way to one's own."""

import streamlit as st

from biocontrol import landscape
from biocontrol.dashboard import frame
from biocontrol.dashboard.settings.solver_controls import use_solver
from biocontrol.dashboard.solving import start_solving
from biocontrol.dashboard.widgets.map_view import player
from biocontrol.maps.plans import opening_movie
from biocontrol.outcomes.opening import PRESET
from biocontrol.scenarios.sections import Region
from biocontrol.territories import territory_of
from biocontrol.territories.places import state_names
from biocontrol.words import upper_first

work = frame.begin("Home")
left, right = st.columns([5, 4], gap="large")
with left:
    st.title("Where should the beetles go?")
    st.write(
        "The hemlock woolly adelgid is killing the hemlock forests of eastern North America. A beetle eats it, but "
        "beetles and volunteers are scarce. Biocontrol simulates the invasion to 2051 and finds where and when "
        "releases reach the most hemlock."
    )
with right:
    with st.container(horizontal=True):
        if st.button(
            "Plan on your own preserves",
            type="primary",
            icon=":material/forest:",
            width="stretch",
            help="Which one, which year, how many beetles. There is an example to try.",
        ):
            st.switch_page(frame.page("preserves"))
        if st.button("The paper's method: β, λ", help="Makes a plan as the paper did, with its two sliders."):
            work.adopt(work.on(PRESET))
            use_solver("width")
            st.switch_page(frame.page("plan"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names, scenario = state_names(landscape.load()), work.on(PRESET)
        state = st.selectbox(
            "Or for your state or province",
            list(names),
            index=None,
            format_func=names.__getitem__,
            placeholder=upper_first(territory_of(scenario).words.name),
            help="Counties, towns and your own boundary come on the next page.",
        )
        if st.button("Make a plan", help="Solves with the usual budgets, which you can then change."):
            work.adopt(scenario.replace(region=Region(states=(state,))) if state else scenario)
            start_solving()
            st.switch_page(frame.page("plan"))
player(opening_movie(), key="opening", height=900, autoplay=True)
