"""Charts in one style. Plotly reads tags in its texts, so names are escaped."""

from collections.abc import Sequence
from html import escape
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from numpy.typing import ArrayLike

from biocontrol.maps.palette import DARK, GROUPS, INFESTED, LIGHT, rgb

BLUE, ORANGE, GREY, GREEN = "#3579d1", INFESTED, "#77828d", "#2b8c5c"
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star", "x", "triangle-down", "hourglass")


def figure(x_title: str = "", y_title: str = "", height: int = 340) -> go.Figure:
    return go.Figure(
        layout={
            "height": height,
            "margin": {"l": 10, "r": 10, "t": 34, "b": 10},
            "xaxis": {"title": x_title},
            "yaxis": {"title": y_title, "rangemode": "tozero"},
            "legend": {"orientation": "h", "y": 1.01, "yanchor": "bottom", "x": 0, "font": {"size": 13}},
            "dragmode": False,
        }
    )


def show(chart: go.Figure, description: str) -> None:
    ink = (DARK if st.context.theme.type == "dark" else LIGHT).faint
    axis = {"tickfont": {"size": 13, "color": ink}, "title_font": {"size": 14, "color": ink}, "automargin": True}
    chart.update_xaxes(**axis).update_yaxes(**axis)
    st.plotly_chart(chart, config={"displayModeBar": False}, alt=description, key=description)


def line(
    chart: go.Figure, name: str, x: ArrayLike, y: ArrayLike, colour: str, dash: str = "solid", **more: Any
) -> None:
    style = {"mode": "lines", "line": {"color": colour, "width": 2.5, "dash": dash}}
    chart.add_scatter(x=x, y=y, name=escape(name), **style | more)


def series(chart: go.Figure, name: str, x: ArrayLike, y: ArrayLike, number: int, **more: Any) -> None:
    """Add a line with points, told from others by both colour and symbol. Yellow is skipped as too faint."""
    colours = [colour for colour in GROUPS[:7] if colour != "#f0e442"] + ["#8f6fe0", GREY, "#a6761d"]
    marker = {"symbol": SYMBOLS[number % len(SYMBOLS)], "size": 8}
    line(chart, name, x, y, colours[number % len(colours)], mode="lines+markers", marker=marker, **more)


def band(chart: go.Figure, x: Sequence[float], low: Sequence[float], high: Sequence[float], colour: str) -> None:
    outline = {"x": [*x, *reversed(x)], "y": [*low, *reversed(high)], "mode": "none", "fill": "toself"}
    chart.add_scatter(**outline, fillcolor=f"rgba{(*rgb(colour), 0.18)}", hoverinfo="skip", showlegend=False)
