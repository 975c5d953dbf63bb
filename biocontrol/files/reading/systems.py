"""Projected coordinates whose file does not say how they are projected: the user names the system, or a town nearby."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from biocontrol import landscape
from biocontrol.errors import InputError
from biocontrol.files.reading import cells
from biocontrol.files.reading.choices import Choices
from biocontrol.files.reading.formats.projection import SYSTEM_NOTE, in_degrees, named_system
from biocontrol.files.reading.layout import Layout, Refusal
from biocontrol.files.reading.points import NAME_A_TOWN, parsed_wkt
from biocontrol.files.reading.table import Table, listed, quoted
from biocontrol.landscape.grid import great_circle_km
from biocontrol.territories.places import town_location

NEAR_KM = 80
"""A system fits if it puts some of the file's places this close to the town."""
_SAME_PLACE_KM = 0.03
_SAMPLED_ROWS = 200
_KM_PER_MILE = 1.609344
_USUAL = ("NAD83 /", "NAD83", "WGS 84 / (UTM|Pseudo-Mercator)", "USA_Contiguous|North_America|Canada_|NAD_1983")
"""How the names of the systems in common use begin. Of several that agree, the earliest here stands for all."""
_ESRI_ON_LAND = re.compile("USA_|North_America|Canada_|NAD_19|WGS_1984_Canada")
"""Most of Esri's other systems are for maps of the whole world, or of other planets."""


@dataclass(frozen=True)
class System:
    code: str
    name: str
    km: float  # from the town to the nearest place
    middle: tuple[float, float]
    meant_for_town: bool

    @property
    def rank(self) -> int:
        return next((rank for rank, start in enumerate(_USUAL) if re.match(start, self.name)), len(_USUAL))

    @property
    def label(self) -> str:
        return f"{self.name} ({self.code})"


def placed(tables: list[Table], layout: Layout, choices: Choices) -> tuple[list[Table], Layout]:
    """Give the user's coordinate system to the tables that lack one, and put the systems on offer in the layout."""
    samples = [_projected_sample(table) for table in tables]
    sample = np.concatenate(samples)
    if not len(sample):
        if choices.crs or choices.near:
            unused = "The coordinate system or town that was given is not used, since the file places its own rows."
            return [tables[0].doubting(unused), *tables[1:]], layout
        return tables, layout
    layout = replace(layout, needs_system=True)
    try:
        offered = systems_near(sample, choices.near) if choices.near else []
        layout = replace(layout, systems=tuple((system.code, system.label) for system in offered))
        code = choices.crs or (offered[0].code if offered else None)
        if code is None:
            _refuse_unplaced(tables, choices)
            return tables, layout
        tables = [_in_system(table, code) if len(its) else table for table, its in zip(tables, samples, strict=True)]
    except InputError as error:
        raise Refusal(str(error), layout) from error
    return tables if choices.crs else [tables[0].doubting(_taken(offered, str(choices.near))), *tables[1:]], layout


def systems_near(sample: np.ndarray, town: str) -> list[System]:
    """Return the systems that put any of float[n, 2] near a town, the likeliest first, and one of each that agree."""
    import pyproj

    try:
        lon, lat = town_location(landscape.load(), town)
    except InputError as error:
        problem = str(error).removeprefix("region.town: ").replace("the grid knows no", "There is no known")
        raise InputError(problem[0].upper() + problem[1:]) from None
    pyproj.network.set_network_enabled(False)
    around = pyproj.aoi.AreaOfInterest(max(lon - 1, -180), lat - 1, lon + 1, min(lat + 1, 90))
    (x, y), fitting = sample.T.tolist(), []
    query = partial(pyproj.database.query_crs_info, pj_types=pyproj.enums.PJType.PROJECTED_CRS, area_of_interest=around)
    for known in (*query("EPSG"), *(one for one in query("ESRI") if _ESRI_ON_LAND.match(one.name))):
        code = f"{known.auth_name}:{known.code}"
        try:
            places = np.array(pyproj.Proj(code)(x, y, inverse=True))
        except pyproj.exceptions.ProjError:  # A few entries are families of systems, or have no inverse.
            continue
        places = places[:, np.isfinite(places).all(axis=0)]
        if (km := great_circle_km(places[0], places[1], lon, lat).min(initial=np.inf)) <= NEAR_KM:
            west, south, east, north = known.area_of_use.bounds if known.area_of_use else (0, 0, 0, 0)
            meant = (west <= lon or west > east) and lon <= east and south <= lat <= north
            if meant or known.auth_name == "EPSG":
                fitting.append(System(code, known.name, float(km), tuple(np.median(places, axis=1)), meant))
    different: list[System] = []
    for system in sorted(fitting, key=lambda system: (system.rank, "UTM" not in system.name)):
        if all(great_circle_km(*system.middle, *other.middle) > _SAME_PLACE_KM for other in different):
            different.append(system)
    return sorted(different, key=lambda system: (system.rank == len(_USUAL), not system.meant_for_town, system.km))


def _projected_sample(table: Table) -> np.ndarray:
    """Return float[n, 2] from rows throughout the table, or nothing unless most are projected in no stated system."""
    rows = slice(None, None, len(table) // _SAMPLED_ROWS + 1)
    stated = table.column("crs").filled[rows]
    sample = cells.coordinates(table.column("lon").cells[rows], table.column("lat").cells[rows]).T
    if table.geometry is not None or table.has("wkt"):
        import shapely

        shapes = parsed_wkt(table.column("wkt").cells[rows]) if table.geometry is None else table.geometry[rows]
        if table.undeclared and table.geometry is not None:
            shapes = table.geometry[(np.abs(shapely.bounds(table.geometry)) > 180).any(axis=1)][:_SAMPLED_ROWS]
            return np.nan_to_num(shapely.bounds(shapes)[:, :2])
        sample = np.where(shapely.is_geometry(shapes)[:, None], shapely.bounds(shapes)[:, :2], sample)
    sample = sample[np.isfinite(sample).all(axis=1) & ~stated]
    projected = (np.abs(sample) > 180).any(axis=1)
    return sample[projected] if 2 * projected.sum() > len(sample) else sample[:0]


def _refuse_unplaced(tables: list[Table], choices: Choices) -> None:
    """Refuse a file that no system fits, or that has shapes and no system. Other rows are judged one by one."""
    if choices.near:
        raise InputError(
            f"No known coordinate system puts {tables[0].name} within {NEAR_KM / _KM_PER_MILE:.0f} miles of "
            f"{quoted(choices.near)}. Check the town, and that x and y are not swapped, or ask whoever made the file."
        )
    if table := next((table for table in tables if table.undeclared and table.geometry is not None), None):
        import shapely

        first = (np.abs(shapely.bounds(table.geometry)) > 180).any(axis=1).argmax()
        raise InputError(
            f"{table.where(first)}: the coordinates are not longitude and latitude, and the file {table.undeclared}. "
            + NAME_A_TOWN.replace(", or in a column named epsg", "")
        )


def _in_system(table: Table, code: str) -> Table:
    if not named_system(table.name, code).is_projected:
        raise InputError(f"{table.name} has coordinates in metres or feet, but {quoted(code)} is a system of degrees.")
    notes = tuple(note for note in table.notes if not note.startswith(SYSTEM_NOTE))
    return in_degrees(replace(table, system=code, undeclared="", notes=notes), code)


def _taken(offered: list[System], town: str) -> str:
    best, others = offered[0], [system for system in offered[1:] if system.meant_for_town]
    miles = max(1, round(best.km / _KM_PER_MILE))
    rivals = f" Also possible: {listed([system.label for system in others], 3)}." if others else ""
    return (
        f"The file states no coordinate system. {best.label} was taken, which puts its nearest place within about "
        f"{miles} {'mile' if miles == 1 else 'miles'} of {quoted(town)}. Check that on the map.{rivals}"
    )
