"""This address leads to Plan, on whose map sites are chosen."""

import streamlit as st

from biocontrol.dashboard import frame

work = frame.begin("Plan")
work.refusal = " ".join(work.said)  # Whatever was wrong with a link is said again there.
st.switch_page(frame.page("plan"))
