"""Maps in 3-D as pydeck describes them: the notebook's, the graph's arcs, and the paper's method."""

import json
import re
from dataclasses import replace

import numpy as np
import pydeck
import pytest
import shapely

from biocontrol import InputError, Scenario, landscape, simulate, solve
from biocontrol.landscape.grid import great_circle_km
from biocontrol.maps import Layer, framing, graph, palette
from biocontrol.maps.flat import flatten
from biocontrol.maps.notebook import movie_deck, plan_deck
from biocontrol.maps.paper_method import method_replay
from biocontrol.maps.plans import marked_movie
from biocontrol.maps.relief import Relief
from biocontrol.planning.paper_run import packed, rounding
from biocontrol.planning.study import Study
from tests.examples import FINGER_LAKES, example_plan, finger_lakes_plan, network_on_the_map, network_scenario
from tests.maps import examples

METHOD = FINGER_LAKES.replace(solver={"name": "width", "beta": 2, "lambda": 4}, benefit={"least_worth": 0})


def rows_of(deck):
    return {layer["id"]: layer["data"] for layer in json.loads(deck.to_json())["layers"]}


def tops_of(deck):
    return {row["patch"]: row for row in rows_of(deck)["patches"] if row["shade"] == 1}


def test_a_plans_deck_has_that_years_colours_and_releases_and_is_as_tall_as_the_hemlock():
    plan, grid = finger_lakes_plan(), landscape.load()
    year, inside = min(year for _, year in plan.releases), np.flatnonzero(Study(plan.scenario).territory.rules.region)
    deck = plan_deck(plan, year)
    assert isinstance(deck, pydeck.Deck) and not re.search(r"https?:|mapbox:", deck.to_json())
    tops, acres = tops_of(deck), grid.patches["hemlock_acres"].to_numpy()[inside]
    heights = np.array([tops[patch]["rings"][0][0][2] for patch in inside])
    assert heights / heights.max() == pytest.approx(acres / acres.max(), abs=0.006)
    sites = plan.to_geodataframe().query(f"year == {year}")[["lon", "lat"]].to_numpy()
    marked = [row["at"][:2] for row in rows_of(deck)["markers"] if row["tip"].startswith("Release")]
    assert np.array(sorted(marked)) == pytest.approx(np.array(sorted(sites.tolist())), abs=0.001)

    chance, last = simulate(plan.scenario, plan).predator[-1], tops_of(plan_deck(plan))
    blues = [list(palette.rgb(shade)) for shade in palette.PROTECTED_SHADES]
    sure = [patch for patch in inside if chance[patch] > 0.8]
    assert sure and all(last[patch]["colour"] in blues for patch in sure)
    assert not any(top["colour"] in blues for top in tops_of(plan_deck(plan, 1991)).values())


def test_preserves_get_their_outlines_and_names_and_a_network_stays_flat():
    rows = rows_of(plan_deck(example_plan()))
    names = {preserve.name for preserve in example_plan().scenario.preserves.land}
    assert {name[:20] for name in names} <= {row["name"][:20] for row in rows["names"]} and rows["outlines"]
    assert {row["rings"][0][0][2] for row in rows_of(plan_deck(solve(network_on_the_map()), 3))["patches"]} == {0}


def test_a_year_off_the_steps_and_a_network_without_positions_are_refused():
    for year in (2030, 1800, "2031"):
        with pytest.raises(InputError, match="Choose one from 1951 to 2051, in steps of 2"):
            plan_deck(finger_lakes_plan(), year)
    with pytest.raises(InputError, match="has no lon and lat"):
        plan_deck(solve(network_scenario([1, 1], [(0, 1, 1, 1)], 3)), 1)


def test_walls_close_every_step_between_neighbours_and_no_more():
    cells = shapely.box([-76.0, -75.99, -75.98], 42, [-75.99, -75.98, -75.97], 42.01)
    shapes = replace(examples.no_shapes(), cells=cells, points=shapely.get_coordinates(shapely.centroid(cells)))
    flat = flatten(shapes)
    relief = Relief(flat, framing.region(flat), Layer("", np.array([2.0, 2, 1]), "", limits=(0, 2), shapes=shapes))
    walls = [np.array(face.rings[0])[:, 2] / relief.metres.max() for face in relief.faces() if face.shade < 1]
    spans = sorted((round(wall.min(), 2), round(wall.max(), 2)) for wall in walls)
    assert spans == [(0, 0.5)] * 3 + [(0, 1)] * 5 + [(0.5, 1)]


def test_names_in_a_notebook_stay_text():
    shapes = examples.preserves([(-76.35, 42.36, "@@=1+1 $& </script>"), (-76.3, 42.36, "b")])
    page = movie_deck(replace(examples.preserve_movie(shapes), note=examples.HOSTILE), 2041).to_html(as_string=True)
    assert "<img src=x" not in page and "$& </script>" not in page and '"@@=1+1' not in page


def test_arcs_reach_the_neighbours_within_each_cut_off_and_weaken_with_distance():
    patch, patches = examples.patch_at(-76.6, 42.5), landscape.load().patches
    km = great_circle_km(patches.lon[patch], patches.lat[patch], patches.lon.to_numpy(), patches.lat.to_numpy())
    for arcs, cut_off_km in zip(graph.arcs_from(patch), (135, 64), strict=True):
        away, chances = km[arcs.targets], np.array(arcs.chances)
        assert 0.85 * cut_off_km < away.max() < 1.05 * cut_off_km and patch not in arcs.targets
        assert set(np.flatnonzero((km > 0) & (km < 0.85 * cut_off_km))) <= set(arcs.targets)
        assert 1 >= chances[away < 25].mean() > 3 * chances[away > 50].mean() > 0
    edges = len(Study(Scenario.preset("paper")).network.prey.edges.source)
    assert f"{edges:,} edges for the pest" in graph.explanation() and "442,457" in graph.explanation()


def shown(replay, step):
    return [mark for mark in replay.marks if mark.since <= step and (mark.until is None or step < mark.until)]


def test_the_replay_of_the_best_rounding_ends_in_the_solvers_plan():
    study, plan = Study(METHOD), solve(METHOD)
    replay = method_replay(METHOD, 4, rounding(METHOD, 4, 0).best)
    kept = [mark for mark in shown(replay, len(replay.steps) - 1) if mark.kind == "kept"]
    releases = [(study.ids[mark.patch], int(re.search(r"for (\d+)", mark.text)[1])) for mark in kept]
    assert sorted(releases) == sorted(plan.releases) and "so its answer" in replay.steps[-1].caption
    spent = study.spent(study.indexed(plan.releases))
    shares = np.column_stack([spent[name] / limit for name, limit in study.limits.items()])
    assert replay.steps[-1].loads == pytest.approx(shares.ravel())


def test_the_replay_adds_a_pick_at_each_step_at_the_solvers_prices_and_removes_the_overflow():
    picks = packed(METHOD).picks
    rounded = (rounding(METHOD, 2, number) for number in range(20))
    replay = method_replay(METHOD, 2, next(place for place, one in enumerate(rounded) if (one.heads > one.kept).any()))
    for count, pick in enumerate(picks, 1):
        prices = replay.steps[count].prices
        assert len(shown(replay, count)) == count and prices / prices.sum() == pytest.approx(pick.prices)
    assert 1 < replay.steps[len(picks)].loads.max() <= replay.width
    overflow, plan = (shown(replay, len(replay.steps) - back) for back in (2, 1))
    dropped = sum(mark.kind == "overflow" for mark in overflow)
    assert len(overflow) == len(picks) > len(plan) == len(picks) - dropped
    assert replay.steps[-1].loads.max() <= 1 + 1e-9


def test_beta_adds_picks_behind_the_releases():
    def dots(beta):
        markers = marked_movie(solve(METHOD.replace(solver={"beta": beta}))).panels[1].markers
        picks, releases = ({(m.patch, m.year) for m in markers if m.kind == kind} for kind in ("pick", "release"))
        assert releases and releases < picks
        return len(picks)

    assert dots(4) > dots(2)


def test_a_plan_gives_its_own_deck():
    assert "2041. With the plan" in finger_lakes_plan().to_deck(2041).description
