"""A plan's map in 3-D for a notebook, as a pydeck map that needs no internet."""

import html
import json
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
import pydeck

from biocontrol.errors import InputError
from biocontrol.landscape import water
from biocontrol.maps import decks, framing, palette, symbols, web
from biocontrol.maps.content import Movie
from biocontrol.maps.flat import flatten
from biocontrol.maps.plans import plan_movie
from biocontrol.maps.relief import Relief
from biocontrol.maps.symbols import Symbol
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import shapes_of


class OfflineDeck(pydeck.Deck):
    """A deck whose page holds deck.gl itself. pydeck's own page asks four hosts for scripts and styles."""

    def to_html(
        self,
        filename: str | Path | None = None,
        open_browser: bool = False,
        *_: Any,
        as_string: bool = False,
        **__: Any,
    ) -> Any:
        """Write the page to `filename`, or return it `as_string`. With neither, return the deck, for a cell to show."""
        if filename:
            Path(filename).write_text(self._page(), encoding="utf-8")
            if open_browser:
                webbrowser.open(Path(filename).resolve().as_uri())
        return self._page() if as_string else None if filename else self

    def _repr_html_(self) -> str:
        return Template(web.asset("deck_frame.html")).substitute(page=html.escape(self._page()))

    def _page(self) -> str:
        described = json.loads(self.to_json())
        return Template(web.asset("deck_page.html")).substitute(
            description=described.pop("description", ""),
            land=palette.LIGHT.land,
            bundle=web.deck_bundle().read_text(encoding="utf-8"),
            deck=json.dumps({"jsonInput": described, "tooltip": self._tooltip}).replace("<", "\\u003c"),
        )


def plan_deck(plan: Plan, year: int | None = None) -> pydeck.Deck:
    """Return the map with the plan in one of its years, by default the last."""
    shapes_of(plan.scenario)
    movie = plan_movie(plan)
    first, last = movie.years[0], movie.years[-1]
    if year is not None and year not in movie.years:
        steps = f", in steps of {movie.years[1] - first}" if len(movie.years) > 1 else ""
        raise InputError(f"The map has no year {year!r}. Choose one from {first} to {last}{steps}.")
    return movie_deck(movie, last if year is None else int(year))


def movie_deck(movie: Movie, year: int) -> pydeck.Deck:
    """Return a movie's last panel in one year, with its legend as the deck's description."""
    flat, panel, step = flatten(movie.shapes), movie.panels[-1], movie.step_of(year)
    relief, legend = Relief(flat, framing.region(flat, movie.focus), movie.height), symbols.movie_symbols(movie)
    pins = [pin for pin in symbols.pins(panel.markers, legend, flat) if pin.year is None or pin.year <= year]
    colours = symbols.muted(symbols.state_colours(panel.prey[step], panel.predator[step]), relief.area.inside)
    patches = decks.patch_layer(relief, colours, _tips(movie, step))
    settings = decks.deck_settings(relief, decks.LIGHT_INKS, patches, [decks.marker_layer(relief, pins, legend)])
    credit = symbols.CREDIT + f" · {water.CREDIT}" * relief.is_close
    heading = f"{year}. {movie.shared_title if step < movie.shared_steps else panel.title}"
    description = Template(web.asset("deck_legend.html")).substitute(
        heading=html.escape(heading),
        entries=" ".join(_entries(legend)),
        notes=html.escape(". ".join(filter(None, [relief.legend, symbols.BLEND_HINT, movie.note]))),
        credit=html.escape(credit),
    )
    return OfflineDeck(**settings, description=description)


def _tips(movie: Movie, step: int) -> list[str]:
    _, infested, with_beetles = symbols.STATES
    percents = np.transpose(movie.panels[-1].percents(step)).tolist()
    tips = [
        f"{heading}\n{infested}: {pest}%\n{with_beetles}: {beetles}%"
        for (heading, _), (pest, beetles) in zip(movie.shapes.captions, percents, strict=True)
    ]
    if not movie.height:
        return tips
    return [
        f"{tip}\n{movie.height.title}: {own}" for tip, own in zip(tips, symbols.readings(movie.height), strict=True)
    ]


def _entries(legend: Sequence[Symbol]) -> list[str]:
    """Return the legend's entries as HTML, each with its colours or its symbol."""
    square, entries = ((-1, -1), (1, -1), (1, 1), (-1, 1)), []
    for symbol in legend:
        samples = "".join(
            Template(web.asset("deck_sample.html").strip()).substitute(
                points=" ".join(f"{x},{y}" for x, y in symbol.outline or square),
                fill=fill,
                ink=palette.INK if symbol.outline else fill,
            )
            for fill in symbol.shades or [symbol.fill]
        )
        grades = f" ({', '.join(symbols.SHADE_LABELS)})" * bool(symbol.shades)
        entries.append(f"<span>{samples} {html.escape(symbol.name + grades)}</span>")
    return entries
