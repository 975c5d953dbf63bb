"""The hemlock forest of eastern North America as 20 km patches, with everything known about each."""

from biocontrol.landscape.grid import PATCH_KM, PATCH_KM2
from biocontrol.landscape.patches import Landscape, basemap, load
from biocontrol.landscape.sources import credits, provenance

__all__ = ["PATCH_KM", "PATCH_KM2", "Landscape", "basemap", "credits", "load", "provenance"]
