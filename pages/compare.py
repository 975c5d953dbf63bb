"""One plan against another, and against other budgets and assumptions."""

import streamlit as st

from biocontrol.dashboard import frame
from biocontrol.dashboard.compare import comparing, what_ifs
from biocontrol.dashboard.room.opening import open_room_button
from biocontrol.dashboard.settings.sidebar import sidebar
from biocontrol.dashboard.workspace import workspace

frame.begin("Compare")
with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Compare plans")
    open_room_button("meeting", workspace().scenario)
sidebar()
frame.tabs(
    {
        "Saved plans": comparing.saved_plans,
        "Budgets": what_ifs.budgets,
        "Stress test": what_ifs.stress_test,
        "Solvers": comparing.solvers,
    },
    key="compare",
)
