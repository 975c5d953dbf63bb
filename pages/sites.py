"""This address leads to Plan, on whose map sites are chosen."""

import streamlit as st

from biocontrol.dashboard import frame

frame.begin("Plan")
st.switch_page(frame.page("plan"))
