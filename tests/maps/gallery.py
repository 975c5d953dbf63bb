"""A Streamlit script with every kind of map. The query's `show` picks one."""

import sys
import time
from pathlib import Path

import streamlit as st

sys.path.insert(0, str(Path(__file__).parents[2]))

from biocontrol.dashboard.widgets.map_view import layer_map, movie_downloads, player
from biocontrol.maps import Layer, Marker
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
elif show == "preserves":
    places = [*examples.PRESERVES, (-76.55, 42.52, examples.HOSTILE)]
    shapes = examples.preserves(places, km=float(st.query_params.get("km", 1.2)))
    movie = examples.preserve_movie(shapes, int(st.query_params.get("surveys", 30)))
    player(movie, key="preserves", height=760, start_year=2041)
elif show == "points":
    points = st.session_state.setdefault("points", [])
    shapes = examples.preserves([(*at, f"Place {n}") for n, at in enumerate(points, 1)], km=0.3)
    markers = [Marker(kind="place", at=at) for at in points]
    view = (-73.5, 42.7, -71.4, 45) if renamed else (-79.8, 40.5, -71.8, 45)
    layer = Layer("Your places", [1] * len(shapes.cells), "", markers=markers, shapes=shapes, view=view)
    layer_map(layer, key="places", on_point=lambda lon, lat: points.append((lon, lat)))
    time.sleep(0.2)
    st.text(f"{len(points)} points: {[list(at) for at in points]}")
elif show == "work":
    clicks = st.session_state.setdefault("clicks", [])
    layer_map(
        examples.work_layer(selected=5 if renamed else None, areas=focus is None),
        key="work",
        on_marker=clicks.append,
        on_point=(lambda lon, lat: clicks.append("point")) if focus is None else None,
    )
    st.text(f"Clicked {clicks}")
elif show == "relief":
    height = examples.layer(title=examples.HOSTILE, values=(examples.distance_km(-72.6, 42.6) < 200) * 1.0)
    player(examples.movie(height=height), key="movie", height=760, start_year=1961)
elif show == "network":
    nodes, clicked = examples.discs(west=8.0 if renamed else -78.0), st.session_state.setdefault("clicked", [])
    layer_map(Layer("Nodes", range(len(nodes.cells)), "", shapes=nodes), key="nodes", on_click=clicked.append)
    st.text(f"Clicked {clicked}")
