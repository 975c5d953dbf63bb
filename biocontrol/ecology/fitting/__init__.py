"""Fits the pest's models to the county record and tests them on what they have not seen."""

from biocontrol.ecology.fitting.run import fit

__all__ = ["fit"]
