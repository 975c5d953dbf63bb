"""pydeck maps for the dashboard's page, which colours their patches and plays them. pydeck is slow to import."""

from collections.abc import Sequence

import pydeck
from pydeck.bindings.json_tools import serialize

from biocontrol.maps import decks, framing, symbols
from biocontrol.maps.content import Layer, Movie, Replay
from biocontrol.maps.flat import flatten
from biocontrol.maps.relief import FRAME_PX, Relief, camera
from biocontrol.maps.symbols import Pin, Symbol
from biocontrol.maps.web import pack_json


def movie_deck(movie: Movie) -> str:
    """Pack the deck of a movie's last panel, with the markers of all its years."""
    legend = symbols.movie_symbols(movie)
    return _packed(movie, symbols.pins(movie.panels[-1].markers, legend, flatten(movie.shapes)), legend)


def layer_deck(layer: Layer) -> str:
    """Pack the deck of a still map."""
    legend = symbols.shade(layer).symbols
    return _packed(layer, symbols.pins(layer.markers, legend, flatten(layer.shapes)), legend)


def replay_deck(replay: Replay) -> str:
    """Pack the deck of a replay, with the marks of all its steps."""
    return _packed(replay.layer, *symbols.replay_pins(replay))


def _packed(shown: Movie | Layer, pins: Sequence[Pin], legend: Sequence[Symbol]) -> str:
    flat, height = flatten(shown.shapes), shown.height
    relief = Relief(flat, framing.region(flat, shown.focus), height)
    over, close_up = [decks.marker_layer(relief, pins, legend)], None
    if isinstance(shown, Layer):
        over.insert(0, decks.arc_layer(relief, shown.arcs))
        close_up = shown.view and camera(framing.region(flat, view=shown.view).bounds)
    tips = []
    if height and not (isinstance(shown, Layer) and shown.title == height.title):
        tips = [f"{height.title}: {reading}" for reading in symbols.readings(height)]
    deck = pydeck.Deck(**decks.deck_settings(relief, decks.PAGE_INKS, decks.patch_layer(relief), over))
    described = serialize(deck, compact=True)
    return pack_json({"deck": described, "frame": FRAME_PX, "closeUp": close_up, "legend": relief.legend, "tips": tips})
