"""Stands and parcels: where the hemlock is, and how pest and beetles get from one piece of it to the next."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol import InputError, evaluate, solve
from biocontrol.outcomes import parts
from biocontrol.outcomes.figures import outcome
from biocontrol.outcomes.preserves.trees import tree_outlook
from biocontrol.outcomes.preserves.work import colonies
from biocontrol.scenarios import editing
from biocontrol.territories import land_of, territory_of
from biocontrol.territories.preserves.patches import point_id
from tests.examples import on_preserves, tasks

FOUND = {"lon": -76.499, "lat": 42.441, "year": 2010, "found": True}
METRES = np.array([111_320 * math.cos(math.radians(42.44)) * 1.0015, 111_080])
ACRES_PER_M2 = 1 / 4046.856


def degrees(shape):
    """Metres east and north of a point near Ithaca, as WKT."""
    return shapely.to_wkt(shapely.transform(shape, lambda corners: corners / METRES + (-76.5, 42.44)), 7)


def box(west, south, east, north, **known):
    return {"shape": degrees(shapely.box(west, south, east, north))} | known


def at(east, north):
    return point_id(*(np.array([east, north]) / METRES + (-76.5, 42.44)))


FARM = box(0, 0, 1000, 400, name="Farm")
TYPES = [
    box(0, 0, 200, 400, type="Oak-Hemlock"),
    box(200, 0, 800, 400, type="Pasture"),
    box(800, 0, 1000, 400, type="Tsuga canadensis"),
]


@pytest.mark.parametrize("land", [[FARM], []], ids=["with preserves", "alone"])
def test_only_the_types_with_hemlock_count_until_the_user_says_otherwise(land):
    scenario = on_preserves(*land, stands=TYPES)
    assert territory_of(scenario).score.hemlock_acres.sum() == pytest.approx(160_000 * ACRES_PER_M2, rel=0.01)
    assert land_of(scenario).preserves["acres"].tolist() == pytest.approx([400_000 * ACRES_PER_M2], rel=0.01)
    ticked = editing.with_stands(scenario, [TYPES[0] | {"hemlock": False}, TYPES[1] | {"hemlock": True}, TYPES[2]])
    assert territory_of(ticked).score.hemlock_acres.sum() == pytest.approx(320_000 * ACRES_PER_M2, rel=0.01)


@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(6, 60), st.booleans())
def test_every_point_of_the_work_is_in_a_hemlock_stand(seed, count, alone):
    random, farm = np.random.default_rng(seed), shapely.box(0, 0, 1000, 400)
    seeds = shapely.multipoints(random.uniform((-100, -100), (1100, 500), (count, 2)))
    shapes = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), farm.buffer(150))
    stands = [{"shape": degrees(shape), "hemlock": number % 3 != 1} for number, shape in enumerate(shapes)]
    scenario = on_preserves(*[FARM][alone:], stands=stands, budget=7500).replace(
        treatment={}, sampling={"samples": 20}, solver={"name": "ratio"}
    )
    hemlock = shapely.union_all(shapely.from_wkt([one["shape"] for one in stands if one["hemlock"]]))
    plan = solve(scenario)
    assert {job.do for job in tasks(plan)} == {"survey", "treat", "release", "check"}
    assert all(shapely.contains_xy(hemlock, job.lon, job.lat) for job in tasks(plan))
    assert shapely.contains_xy(hemlock, *territory_of(scenario).patches.shapes.points.T).all()


def test_a_preserve_keeps_its_own_figure_only_where_the_map_does_not_cover_it():
    land = [
        FARM | {"hemlock_acres": 90},
        box(0, 1000, 400, 1400, name="Unmapped", hemlock_acres=12),
        box(0, 2000, 400, 2400, name="Meadow", hemlock_acres=12),
        box(0, 3000, 400, 3400, name="Half mapped", hemlock_acres=12),
    ]
    more = [
        box(0, 2000, 400, 2400, type="Hay"),
        box(0, 3000, 200, 3400, type="Hay"),
        box(5000, 0, 5100, 100, name="Far"),
    ]
    scenario = on_preserves(*land, stands=TYPES + more)
    found, notes = land_of(scenario), " ".join(territory_of(scenario).rules.check())
    assert found.preserves["hemlock_acres"].tolist() == pytest.approx([39.5, 12, 0, 12], rel=0.01)
    assert territory_of(scenario).patches.holding(-76.499, 42.469).tolist() == [-1]
    assert "other hemlock acres than your figure for Farm and Meadow" in notes
    assert "lie in no preserve or under other stands: Far" in notes


def test_a_clicked_stand_has_the_acres_that_were_typed_even_at_the_boundary():
    clicked = [{"shape": degrees(shapely.Point(10, 10)), "acres": 12}, {"shape": degrees(shapely.Point(700, 200))}]
    scenario = on_preserves(FARM, stands=clicked)
    assert land_of(scenario).stands["hemlock_acres"].tolist() == pytest.approx([12, 5], rel=0.005)
    assert "A stand without a size: Stand 2" in territory_of(scenario).rules.check()[0]


def test_a_stand_has_its_own_priority_health_and_treatment_or_else_its_preserves():
    def released(west, east, **farm):
        stands = [TYPES[0] | {"name": "West"} | west, TYPES[2] | {"name": "East"} | east]
        scenario = on_preserves(FARM | farm, stands=stands, surveys=[FOUND], budget=[1250, 0, 0])
        return [job.stand for job in tasks(solve(scenario.replace(solver={"name": "ratio"})), "release")]

    assert (
        released({"priority": 3}, {}) == released({}, {"health": "dead"}) == released({}, {"treated": 2025}) == ["West"]
    )
    assert released({}, {"priority": 3}) == released({}, {"health": "good"}, health="dead") == ["East"]
    assert released({}, {}, treated=2025) == []


@pytest.mark.parametrize(("gap_m", "crosses"), [(60, True), (190, True), (215, False)])
def test_beetles_cross_gaps_between_stands_in_the_time_that_the_distance_implies(gap_m, crosses):
    stands = [box(0, 0, 40, 40), box(40 + gap_m, 0, 80 + gap_m, 40)]
    scenario = on_preserves(FARM, stands=stands, surveys=[FOUND], cell_m=2000).replace(predator={"takes_hold": 1})
    reached = outcome(evaluate([(at(20, 20), 2027)], scenario)).after.beetles[-25:, -1]
    yearly = 39 / (gap_m + 40) * crosses
    assert reached == pytest.approx(1 - (1 - yearly) ** np.arange(25), abs=0.07)


@settings(max_examples=3)
@given(st.integers(2, 5), st.integers(2, 4), st.sampled_from([0.5, 8.0]))
def test_splitting_a_preserve_into_parcels_changes_the_result_only_by_sampling_error(across, down, road_m):
    def result(shape):
        land = {"name": "A", "shape": degrees(shape), "hemlock_acres": 150}
        plan = solve(on_preserves(land).replace(solver={"name": "ratio"}))
        found = outcome(plan)
        return [
            len(plan.releases),
            colonies(plan),
            found.figures["with"],
            found.score.mean,
            tree_outlook(plan).figures["without"],
        ]

    east, north = np.linspace(0, 1500, across + 1), np.linspace(0, 1000, down + 1)
    parcels = [
        shapely.box(east[i], north[j], east[i + 1] - road_m, north[j + 1] - road_m)
        for i in range(across)
        for j in range(down)
    ]
    assert result(shapely.MultiPolygon(parcels)) == pytest.approx(result(shapely.box(0, 0, 1500, 1000)), rel=0.08)


def test_a_preserve_of_twenty_scattered_parcels_is_judged_as_a_whole():
    parcels = shapely.MultiPolygon([shapely.box(820 * n, 0, 820 * n + 330, 440) for n in range(20)])
    plan = solve(
        on_preserves({"name": "Parts", "shape": degrees(parcels)}, budget=5000).replace(solver={"name": "ratio"})
    )
    assert len(plan.releases) == 12
    assert colonies(plan) > 0.5 * 12 * land_of(plan.scenario).takes_hold_in(2027)[0]
    assert parts.reasons(plan)[0].startswith("Chosen")


def test_too_many_parts_are_refused_before_they_are_cut(monkeypatch):
    monkeypatch.setattr("biocontrol.territories.preserves.cells.MOST_CELLS", 30)
    crumbs = shapely.MultiPolygon([shapely.box(90 * n, 0, 90 * n + 9, 9) for n in range(31)])
    with pytest.raises(InputError, match="31 separate parts, and the limit is 30"):
        solve(on_preserves({"name": "Crumbs", "shape": degrees(crumbs)}))


def test_real_preserves_take_the_place_of_land_drawn_around_stands():
    alone = on_preserves(stands=TYPES)
    assert [one.name for one in editing.with_more_land(alone, [FARM]).preserves.land] == ["Farm"]
    assert editing.with_more_land(alone, [FARM]).preserves.stands == alone.preserves.stands
    assert len(editing.with_more_stands(alone, [box(9000, 0, 9100, 100)]).preserves.land) == 2
    assert editing.with_stands(alone, []).preserves.land == editing.with_land(alone, []).preserves.stands == ()
