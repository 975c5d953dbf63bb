"""Which squares of the lattice are patches, and which county each stands for."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from biocontrol.landscape.grid import COLS, CRS, PATCH_KM, PATCH_KM2, ROWS, unproject

_SIDE_M = PATCH_KM * 1000
_LEAST_LAND = 0.15
_LEAST_RANGE = 0.4


def choose(
    areas: gpd.GeoDataFrame, native: shapely.Geometry, recorded: pd.Index, finds: pd.DataFrame
) -> gpd.GeoDataFrame:
    """The patches along a Hilbert curve, each with its land as geometry.

    A square is a patch if the hemlock's range covers enough of its land, or the pest was recorded in its county.
    """
    row, col = np.divmod(np.arange(ROWS * COLS), COLS)
    boxes = shapely.box(col * _SIDE_M, row * _SIDE_M, (col + 1) * _SIDE_M, (row + 1) * _SIDE_M)
    pieces = _overlaps(boxes, areas)
    main = pieces.loc[pieces.groupby("cell")["km2"].idxmax()].set_index("cell")["fips"]
    cells = pieces.dissolve("cell")[["geometry"]].assign(row=row[main.index], col=col[main.index], fips=main)
    cells["land_share"] = cells.area / 1e6 / PATCH_KM2
    cells["in_range"] = _share_within(cells.geometry, native) >= _LEAST_RANGE
    keep = (cells["in_range"] | cells["fips"].isin(recorded)) & (cells["land_share"] >= _LEAST_LAND)
    # A recorded county too small to dominate a square, and a Canadian find, still need one.
    small = pieces[pieces["fips"].isin(recorded.difference(cells.loc[keep, "fips"]))]
    keep[small.loc[small.groupby("fips")["km2"].idxmax(), "cell"]] = True
    for x_km, y_km in finds[["x_km", "y_km"]].to_numpy():
        keep[cells.distance(shapely.Point(x_km * 1000, y_km * 1000)).idxmin()] = True

    cells = cells[keep].join(areas[["name", "state", "state_name"]], on="fips").rename(columns={"name": "county"})
    cells["county_fips"] = cells["fips"].where(cells["county"] != "", "")
    cells["patch"] = [f"r{r:03}c{c:03}" for r, c in zip(cells["row"], cells["col"], strict=True)]
    cells["x_km"], cells["y_km"] = ((cells[axis] * PATCH_KM + PATCH_KM // 2) for axis in ("col", "row"))
    cells["lon"], cells["lat"] = unproject(cells["x_km"], cells["y_km"])
    curve = gpd.GeoSeries.from_xy(cells["col"], cells["row"]).hilbert_distance((0, 0, 255, 255), level=8)
    return cells.iloc[np.argsort(curve.to_numpy(), kind="stable")].reset_index(drop=True)


def counties(patches: gpd.GeoDataFrame, areas: gpd.GeoDataFrame, native: shapely.Geometry) -> pd.DataFrame:
    """Every US county that overlaps a patch, with the patches that stand for it."""
    pieces = _overlaps(patches.geometry.to_numpy(), areas[areas["name"] != ""])
    largest = pieces.loc[pieces.groupby("fips")["km2"].idxmax()].set_index("fips")["cell"]
    own = patches.groupby("county_fips").indices
    shapes = areas.loc[largest.index]
    table = pd.DataFrame(shapes[["name", "state"]])
    table["lon"], table["lat"] = unproject(shapes.centroid.x / 1000, shapes.centroid.y / 1000)
    table["area_km2"] = shapes.area / 1e6
    table["grid_share"] = pieces.groupby("fips")["km2"].sum() / table["area_km2"]
    table["range_share"] = _share_within(shapes.geometry, native)
    table["patches"] = [own.get(fips, np.array([cell])) for fips, cell in largest.items()]
    return table


def _overlaps(squares: np.ndarray, areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One row for each square and area that overlap: cell, fips, km2 and the shared land."""
    cell, area = areas.sindex.query(squares, predicate="intersects", sort=True)
    shared = shapely.intersection(squares[cell], areas.geometry.to_numpy()[area])
    table = {"cell": cell, "fips": areas.index[area], "km2": shapely.area(shared) / 1e6}
    return gpd.GeoDataFrame(table, geometry=shared, crs=CRS).query("km2 > 0.001").reset_index(drop=True)


def _share_within(shapes: gpd.GeoSeries, region: shapely.Geometry) -> np.ndarray:
    nearby = [shapely.clip_by_rect(region, *shape.bounds) for shape in shapes]
    return shapely.area(shapely.intersection(shapes.to_numpy(), shapely.make_valid(nearby))) / shapes.area.to_numpy()
