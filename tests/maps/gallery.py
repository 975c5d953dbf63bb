"""A Streamlit script with every kind of map. The query's `show` picks one."""

import sys
import time
from pathlib import Path

import streamlit as st

sys.path.insert(0, str(Path(__file__).parents[2]))

from biocontrol.dashboard.map_view import layer_map, movie_downloads, player
from biocontrol.maps import Marker
from tests.maps import examples

st.set_page_config(layout="wide")
show = st.query_params.get("show", "player")
with st.container(horizontal=True):
    focus = examples.finger_lakes() if st.toggle("Region") else None
    renamed = st.toggle("New result")
if renamed:
    st.caption("This line moves the map down the page.")


@st.fragment
def clickable_map():
    clicks = st.session_state.setdefault("clicks", [])
    markers = [Marker(patch, kind="required") for patch in clicks]
    layer_map(examples.layer(markers=markers, focus=focus), key="sites", on_click=clicks.append)
    time.sleep(0.2)  # Lets the next click arrive during a run.
    st.text(f"Clicked {clicks}")


if show == "player":
    movie = examples.movie(title="With a new plan" if renamed else "With the plan", focus=focus)
    player(movie, key="movie", height=760, autoplay="autoplay" in st.query_params, start_year=1991)
    movie_downloads(movie, key="files")
    st.container(height=1500, border=False)
elif show == "tabs":
    first, second = st.tabs(["Sites", "Movie"])
    with first:
        clickable_map()
    with second:
        player(examples.movie(), key="movie", autoplay=True)
elif show == "hostile":
    text, patch = examples.HOSTILE, examples.patch_at(-76.6, 42.5)
    lines = [text] * len(examples.layer().values)
    markers = [Marker(patch, label=text, group=text)]
    layer_map(examples.layer(title=text, unit=text, description=text, tooltips=lines, markers=markers), key="layer")
    player(examples.movie(title=text, note=text, captions={1951: text}), key="movie")
