"""Turns the public source files into the grid in the data folder. Needs the `rebuild` extra."""

from biocontrol.landscape.build.assemble import build

__all__ = ["build"]
