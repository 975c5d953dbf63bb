"""Where each layer of the grid comes from, and who is to be credited."""

_FIELDS = ("label", "unit", "source", "method", "caveat")
_NORMALS = "NOAA 1991-2020 climate normals; ERA5 in Canada"
_PLACES = "US Census Bureau; Natural Earth in Canada"
_LATTICE = "This project's 20 km grid (Albers equal-area, EPSG:5070)"
_RECORD = "USDA Forest Service county records; iMapInvasives; later finds model-compiled from agency and news pages"
_RECONSTRUCTION = "A reconstruction: the paper's own grid was never released."

_COLUMNS = {
    "patch": ("Patch", "", _LATTICE, "Named after its row and column.", _RECONSTRUCTION),
    "row": ("Row", "", _LATTICE, "Counted northward from the projection's origin.", ""),
    "col": ("Column", "", _LATTICE, "Counted eastward from the projection's origin.", ""),
    "x_km": ("Easting", "km", _LATTICE, "The patch's centre.", ""),
    "y_km": ("Northing", "km", _LATTICE, "The patch's centre.", ""),
    "lon": ("Longitude", "°", _LATTICE, "The patch's centre.", "On a coast the centre may lie in the water."),
    "lat": ("Latitude", "°", _LATTICE, "The patch's centre.", "On a coast the centre may lie in the water."),
    "in_range": (
        "In the hemlock's native range",
        "",
        "E. L. Little's range maps (USGS)",
        "The range covers at least 40% of the patch's land.",
        "The other patches are on the grid because the pest was recorded there, often on planted trees.",
    ),
    "hemlock": (
        "Hemlock abundance",
        "index",
        "USDA Forest Service forest inventory (FIA); Quebec's forest inventory",
        "Hemlock basal area on nearby plots, smoothed over about 15 km, times the patch's share of land.",
        "A relative index, roughly m² per hectare of forest. It does not show trees that have died since the survey.",
    ),
    "hemlock_acres": (
        "Forest with hemlock",
        "acres",
        "USDA Forest Service forest inventory (FIA); NASA MODIS land cover",
        "The patch's forest, times the share of inventory plots that hold hemlock at its abundance. Each state is "
        "scaled to the inventory's total, and Canada to its published share.",
        "Forest with any hemlock in it, not pure stands. The share is untested south of Pennsylvania, much of Canada "
        "is imputed, and trees that have died since the survey still count.",
    ),
    "hemlock_imputed": (
        "Hemlock abundance is imputed",
        "",
        "This project",
        "Where no plots are near, the mean of the 30 measured patches closest in place and climate.",
        "Covers Ontario and the Maritimes, and patches where plots found next to none and a small floor stands in.",
    ),
    "winter_c": (
        "Winter temperature",
        "°C",
        _NORMALS,
        "December to March mean over the patch. ERA5 is shifted to agree with NOAA in the northern states.",
        "Valleys and ridges within a patch differ by several degrees.",
    ),
    "winter_min_c": (
        "Winter nights",
        "°C",
        _NORMALS,
        "December to February mean of the daily minimum. In Canada, a line fitted to the northern states' winters.",
        "The coldest night of a winter is far colder than this.",
    ),
    "mean_c": (
        "Mean temperature",
        "°C",
        _NORMALS,
        "Annual mean over the patch. ERA5 is shifted to agree with NOAA in the northern states.",
        "",
    ),
    "elevation_m": (
        "Elevation",
        "m",
        "Mapzen terrain (USGS, NOAA and Canadian data)",
        "Mean over the patch's land.",
        "The source has 28 m steps and cells of about 9 km.",
    ),
    "city_km": (
        "Distance to a city",
        "km",
        "GeoNames",
        "From the patch's centre to the nearest city of 100,000 people.",
        "A straight line, not a road; it may cross water or the border.",
    ),
    "city": ("Nearest city", "", "GeoNames", "At least 100,000 people; boroughs and faulty rows are left out.", ""),
    "county_fips": ("County code", "", "US Census Bureau", "FIPS code of the county.", "Empty in Canada."),
    "county": ("County", "", "US Census Bureau", "The county that covers most of the patch.", "Empty in Canada."),
    "state": ("State or province code", "", _PLACES, "That of the county, or the province that covers most.", ""),
    "state_name": ("State or province", "", _PLACES, "That of the county, or the province that covers most.", ""),
    "town": (
        "Nearest town",
        "",
        "GeoNames",
        "The nearest to the patch's centre in its own state or province. A great city stands for its districts.",
        "",
    ),
    "town_km": ("Distance to the town", "km", "GeoNames", "A straight line from the patch's centre.", ""),
    "park": (
        "National forest or park",
        "",
        "USDA Forest Service; Natural Earth",
        "The national forest or park that covers most of the patch, if it covers a tenth.",
        "Administrative outlines, which include private land. State and Canadian parks are missing.",
    ),
    "first_detection": (
        "First recorded detection",
        "year",
        _RECORD,
        "The county's year, given to all its patches. A Canadian find marks the patch nearest the named place.",
        "Detection comes years after arrival. The record is patchy after 2014: no record does not mean no pest.",
    ),
    "detection_is": (
        "Kind of record",
        "",
        _RECORD,
        "'first' is a dated detection, 'by' means present by that year, 'eradicated' a find that was cleared.",
        "Where a cleared site was infested again, the year is that of the lasting find.",
    ),
    "newest_find": (
        "Find on the newest list",
        "year",
        _RECORD,
        "A year by which the pest was there, if earlier than on the other lists. A place in a large county marks one "
        "patch.",
        "Model-compiled and incomplete. An undated page counts as 2026. No constant is fitted to these finds.",
    ),
}


def provenance() -> dict[str, dict[str, str]]:
    """For every column of `Landscape.patches`: its label, unit, source, method and caveat."""
    return {column: dict(zip(_FIELDS, texts, strict=True)) for column, texts in _COLUMNS.items()}


def credits() -> list[str]:
    """One line for each producer of the data."""
    return [
        "Hemlock range: E. L. Little, Atlas of United States Trees, US Geological Survey (public domain).",
        "Hemlock abundance: USDA Forest Service, Forest Inventory and Analysis; Quebec's forest ministry.",
        "Forest area: NASA MODIS land cover (MCD12C1); inventory plots through PalEON; Forest Service state totals.",
        "Temperatures: NOAA climate normals and nClimDiv; Environment and Climate Change Canada (AHCCD); "
        "ERA5, Copernicus Climate Change Service and ECMWF (CC BY).",
        "Projected winters: NASA NEX-DCP30, summarised by Alder and Hostetler, US Geological Survey.",
        "Elevation: Mapzen terrain, from USGS, NOAA and Canadian data.",
        "Towns and cities: GeoNames (CC BY 4.0).",
        "Boundaries: US Census Bureau; USDA Forest Service; Natural Earth.",
        "Lakes and coast in close views: GSHHG, by Wessel and Smith (LGPL).",
        "Pest records: USDA Forest Service, Forest Health Protection, in part through Goldstein et al. (2019); "
        "iMapInvasives in New York and Pennsylvania; later finds model-compiled from agency and news pages.",
    ]
