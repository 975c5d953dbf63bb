"""Maps on a dashboard page. They are drawn and animated in the browser; see biocontrol.maps for what they show."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path, PurePath
from types import ModuleType
from typing import Any, NamedTuple

import streamlit as st
from streamlit import runtime
from streamlit.components.v1.custom_component import CustomComponent

from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets.download import download
from biocontrol.dashboard.workspace import action
from biocontrol.landscape import water
from biocontrol.maps import Layer, Movie, movie_gif, movie_html, movie_png, web
from biocontrol.maps.content import Replay
from biocontrol.maps.flat import flatten


class Dial(NamedTuple):
    """A choice that a presenter can make in full screen. `turn` is called with the option that they choose."""

    label: str
    options: Sequence[str]
    chosen: str
    turn: Callable[[str], object]


def player(
    movie: Movie,
    *,
    key: str,
    height: int = 520,
    autoplay: bool = False,
    start_year: int | None = None,
    on_click: Callable[[int], None] | None = None,
    dials: Sequence[Dial] = (),
    headlined: Sequence[int] | None = None,
) -> None:
    """Show a movie with its controls, in at most `height` pixels.

    `autoplay` (which loops until a control is touched) and `start_year` apply when the visitor first sees this
    `key`. From then on the year and the camera are the visitor's. On the range, a movie that has a `height` can be
    switched to 3-D. `on_click` gets the index of a patch that is clicked, or whose marker is. `headlined` lists the
    panels whose result the page gives already.
    """

    def turn_dial() -> None:
        label, option = st.session_state[key].get("dial") or ("", "")
        for dial in dials:
            if dial.label == label and option in dial.options:
                action(dial.turn)(option)

    def deliver_clicks() -> None:
        for _, patch, *_ in _new_clicks(key):
            if on_click and patch is not None:
                on_click(int(patch))

    first_year = None if start_year is None else int(start_year)
    offers_relief = movie.height is not None and flatten(movie.shapes).is_grid
    is_raised = offers_relief and st.session_state.get(key, {}).get("raised")
    data = {
        "scene": remembered(web.movie_scene, movie),
        "height": height,
        "autoplay": autoplay,
        "startYear": first_year,
        "offersRelief": offers_relief,
        "deck": remembered(_decks().movie_deck, movie) if is_raised else None,
        "clickable": on_click is not None,
        "prefersPins": True,
        "lastClick": st.session_state.get(f"{key}:last click", 0),
        "dials": [
            {"label": one.label, "options": one.options, "chosen": one.options.index(one.chosen)} for one in dials
        ],
        "headlined": headlined,
    }
    _mount(key, data, on_raised_change=lambda: None, on_clicks_change=deliver_clicks, on_dial_change=turn_dial)


def _new_clicks(key: str) -> Iterator[list[Any]]:
    """Yield the marker, patch, longitude and latitude of each click on a map that has not been handled yet.

    Streamlit merges events that arrive during a run, so the browser repeats each until it is acknowledged.
    """
    for number, *click in st.session_state[key].get("clicks") or ():
        if number > st.session_state.get(f"{key}:last click", 0):
            st.session_state[f"{key}:last click"] = number
            yield click


def replay_map(replay: Replay, *, key: str, height: int = 520) -> None:
    """Show a solver at work on a map in 3-D, with a player's controls."""
    deck = remembered(_decks().replay_deck, replay)
    _mount(key, {"kind": "replay", "scene": web.replay_scene(replay), "deck": deck, "height": height})


def layer_map(
    layer: Layer,
    *,
    key: str,
    height: int = 520,
    on_click: Callable[[int], None] | None = None,
    on_point: Callable[[float, float], None] | None = None,
    on_marker: Callable[[int], None] | None = None,
    raised: bool = False,
) -> None:
    """Show a still map. Its callbacks run as Streamlit's do, once for each click.

    It is in 3-D if it is `raised`, and then reports clicks on patches only.

    `on_click` gets the index of a patch that is clicked. `on_point` gets the longitude and latitude of a click
    anywhere, and gives the map a search for towns, a choice of backgrounds, and room to zoom far in and out.
    `on_marker` gets the index in `layer.markers` of a marker that is clicked, and the others do not get that click.
    """

    def deliver_clicks() -> None:
        for marker, patch, lon, lat in _new_clicks(key):
            if marker is not None:
                if on_marker and marker < len(layer.markers):
                    on_marker(int(marker))
                continue
            if on_click and patch is not None:
                on_click(int(patch))
            if on_point:
                on_point(float(lon), float(lat))

    data = {
        "kind": "layer",
        "scene": web.layer_scene(layer),
        "deck": remembered(_decks().layer_deck, layer) if raised else None,
        "height": height,
        "clickable": on_click is not None,
        "pointable": on_point is not None,
        "markersClickable": on_marker is not None,
        "lastClick": st.session_state.get(f"{key}:last click", 0),
    }
    _mount(key, data, on_clicks_change=deliver_clicks)


@st.fragment
def movie_downloads(movie: Movie, *, key: str) -> None:
    """Show one button that opens the downloads of a movie. Each file is made only when it is asked for."""

    def offer(label: str, make: Callable[[], bytes | str], name: str, purpose: str) -> None:
        download(label, make, name, purpose, key=f"{key}:{PurePath(name).suffix}", width="stretch")

    with st.popover("Download the map", icon=":material/download:", help="For slides, reports and offline meetings."):
        offer(
            "Animation (GIF)",
            lambda: movie_gif(movie),
            "hemlock-map.gif",
            "Plays by itself in slides. It takes a few seconds to make.",
        )
        offer(
            "Offline player (HTML)",
            lambda: movie_html(movie),
            "hemlock-map.html",
            "One file that opens in a browser, without the internet or this program.",
        )
        years = [int(year) for year in reversed(movie.years)]
        year = st.selectbox("Year of the picture", years, key=f"{key}:year", help="The year that the PNG shows.")
        offer(
            f"Picture of {year} (PNG)",
            lambda: movie_png(movie, year),
            f"hemlock-map-{year}.png",
            "A still with its legend, sharp enough to print.",
        )


def _decks() -> ModuleType:
    """Import pydeck only for a map in 3-D, so that it does not delay the first map."""
    from biocontrol.maps import web_decks

    return web_decks


@cache
def _component() -> Callable[..., Any]:
    return st.components.v2.component("biocontrol_map", js=web.asset("component.js"))


def _served(name: str, file: Path) -> str:
    """Serve a file that the browser asks for only when it needs it, and return its path on the server."""
    # `declare_component` would search every module for its caller.
    runtime.get_instance().component_registry.register_component(CustomComponent(name, path=str(file.parent)))
    return f"/component/{name}/{file.name}"


def _mount(key: str, data: dict[str, Any], **callbacks: Callable[[], None]) -> None:
    """Put the map component on the page.

    Code and geography go by HTTP, once for each browser tab, so that a run sends nothing but the scene.
    """
    shared = runtime.get_instance().media_file_mgr.add(web.runtime(), "text/javascript", "biocontrol-map-runtime")
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    addresses = {
        "runtimeUrl": f"{base}{shared}",
        "waterUrl": f"{base}{_served('water', water.FILE)}",
        "deckUrl": f"{base}{_served('deck', web.deck_bundle())}",
    }
    _component()(key=key, data={"key": key, **data, **addresses}, **callbacks)
