"""The order of the build, and the files it writes."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from biocontrol.errors import InputError
from biocontrol.landscape import water
from biocontrol.landscape.build import acres, cells, detections, hemlock, outlines, places, rasters, shores, weather
from biocontrol.landscape.sources import provenance

_FOLDERS = ("climate", "detections", "forest", "hemlock", "places", "terrain")
_DECIMALS = {"lon": 4, "lat": 4, "hemlock": 3, "winter_c": 2, "winter_min_c": 2, "mean_c": 2, "elevation_m": 0}
_DECIMALS |= {"city_km": 1, "town_km": 1, "area_km2": 0, "grid_share": 2, "range_share": 2}


def build(sources: Path, out: Path) -> None:
    """Write patches.csv, counties.csv, towns.csv, acres.json, winters.npz and basemap.json, the same each time.

    The lakes and the coast in water/ are written only if the sources have a folder of that name.
    """
    if missing := [name for name in _FOLDERS if not (sources / name).is_dir()]:
        raise InputError(
            f"{sources} lacks the folders {', '.join(missing)}. Give the folder of source data that docs/data.md lists."
        )
    try:
        _build(sources, out)
    except FileNotFoundError as error:
        raise InputError(f"{error.filename} is missing. docs/data.md lists the source files.") from error


def _build(sources: Path, out: Path) -> None:
    areas = outlines.areas(sources)
    native = outlines.hemlock_range(sources)
    towns = places.read_towns(sources)
    record = detections.county_record(sources)
    finds = detections.canadian_finds(sources, towns)

    patches = cells.choose(areas, native, record.index, finds)
    counties = detections.with_newer_lists(sources, cells.counties(patches, areas, native).join(record))
    counties["listed_2014"] = counties["listed_2014"].eq(True)
    points = rasters.land_points(patches)
    patches["elevation_m"] = rasters.elevation_m(sources, points)
    patches = patches.join(rasters.temperatures(sources, points, patches))
    patches = patches.join(hemlock.abundance(sources, patches))
    patches["hemlock_acres"], checks = acres.hemlock_acres(sources, patches, rasters.forest_share(sources, points))
    patches = patches.join(places.names(sources, patches, towns))
    patches = patches.join(detections.per_patch(patches, counties, finds))
    gazetteer = places.gazetteer(sources)
    patches["newest_find"], counties["newest_find"] = detections.newest(sources, patches, counties, gazetteer)
    counties["patches"] = [" ".join(map(str, members)) for members in counties["patches"]]

    out.mkdir(parents=True, exist_ok=True)
    _write(patches[list(provenance())], out / "patches.csv")
    _write(counties.drop(columns="detection_is").reset_index(), out / "counties.csv")
    _write(gazetteer, out / "towns.csv")
    (out / "acres.json").write_text(json.dumps(checks, indent=1) + "\n", encoding="utf-8", newline="\n")
    trends = {name: _centidegrees(trend) for name, trend in weather.trends_c(sources, patches).items()}
    np.savez_compressed(
        out / "winters.npz",
        allow_pickle=False,
        years=weather.YEARS,
        centidegrees=_centidegrees(weather.winters_c(sources, patches)),
        trend_years=weather.TREND_YEARS,
        **trends,
    )
    drawing = outlines.basemap(sources, areas.loc[counties.index]) | {"cities": places.labels(towns)}
    text = json.dumps(drawing, separators=(",", ":"), ensure_ascii=False)
    (out / "basemap.json").write_text(text + "\n", encoding="utf-8", newline="\n")
    if (sources / "water").is_dir():
        (out / "water").mkdir(exist_ok=True)
        (out / "water" / water.FILE.name).write_bytes(shores.water(sources / "water").to_bytes())


def _centidegrees(degrees: np.ndarray) -> np.ndarray:
    return np.rint(degrees * 100).astype(np.int16)


def _write(table: pd.DataFrame, path: Path) -> None:
    pd.DataFrame(table).round(_DECIMALS).to_csv(path, index=False, encoding="utf-8", lineterminator="\n")
