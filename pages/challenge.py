"""Beat the solver."""

from biocontrol.dashboard import frame
from biocontrol.dashboard.teach.challenge import challenge
from biocontrol.dashboard.workspace import explaining

frame.begin("Challenge")
with explaining():
    challenge()
