"""Five short lessons."""

import streamlit as st

from biocontrol.dashboard import frame
from biocontrol.dashboard.lessons import LESSONS

frame.begin("Learn")
with st.container(key="lesson"):
    frame.tabs(LESSONS, key="lesson")
