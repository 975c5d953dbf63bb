"""A room: the big screen for whoever opened it, and the way in for everyone else."""

from biocontrol.dashboard import frame
from biocontrol.dashboard.room.member import joining
from biocontrol.dashboard.room.people import rooms, visitor
from biocontrol.dashboard.room.projector import projector
from biocontrol.dashboard.workspace import explaining

frame.begin("Room")
with explaining():
    if room := rooms().owned_by(visitor()):
        projector(room)
    else:
        joining()
