"""The table of what the user has decided about the work plan on preserves."""

from collections import Counter
from typing import Self

from pydantic import model_validator

from biocontrol.scenarios.record import SavedJob
from biocontrol.scenarios.settings import Section, Whole, Year, setting


class Work(Section):
    jobs: tuple[SavedJob, ...] = setting((), "Jobs", "The plan as it stood when it was last edited or adopted.")
    dropped: tuple[SavedJob, ...] = setting((), "Dropped jobs", "Planning does not bring these back.")
    last_number: Whole = setting(0, "Last job number", "No number up to this one is given out again.", 0, 10**9)
    adopted: dict[Year, str] = setting(
        {},
        "Adopted years",
        "A stamp of what was known when each was adopted. While it holds, the year gets no new job.",
    )

    @property
    def kept(self) -> tuple[SavedJob, ...]:
        return tuple(job for job in self.jobs if job.kept)

    @model_validator(mode="after")
    def _numbers_differ(self) -> Self:
        for number, count in Counter(job.id for job in self.jobs).items():
            if count > 1:
                raise ValueError(f"work.jobs has {count} jobs with the number {number}. Give each its own.")
        return self
