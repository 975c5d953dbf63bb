"""Five short lessons."""

from biocontrol.dashboard import frame
from biocontrol.dashboard.lessons import LESSONS

frame.begin("Learn")
frame.tabs(LESSONS, key="lesson")
