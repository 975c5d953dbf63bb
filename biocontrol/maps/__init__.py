"""Maps of any shapes: what they show, and their forms as pictures and as web pages."""

from biocontrol.maps import palette
from biocontrol.maps.content import Area, Label, Layer, Marker, Movie, Panel
from biocontrol.maps.pictures import layer_png, movie_gif, movie_png, outline_png
from biocontrol.maps.web import movie_html

__all__ = [
    "Area",
    "Label",
    "Layer",
    "Marker",
    "Movie",
    "Panel",
    "layer_png",
    "movie_gif",
    "movie_html",
    "movie_png",
    "outline_png",
    "palette",
]
