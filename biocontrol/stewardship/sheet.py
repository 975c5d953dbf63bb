"""A year's sheet: what the crew says was done, until closing the year makes it part of the record."""

from collections.abc import Sequence

from biocontrol.scenarios.record import Action, JobNumber, Point
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.settings import Amount, Section
from biocontrol.stewardship.jobs import NOUNS, PAID, Job, costs_of
from biocontrol.territories import territory_of


class Row(Point):
    """One job on a sheet. Work that was not planned has no `id`. `found` is the result of a survey or a check."""

    id: JobNumber | None = None
    do: Action
    amount: Amount | None = None
    done: bool = False
    found: bool | None = None

    @classmethod
    def of(cls, job: Job) -> "Row":
        """Return the row of a planned job, as it stands before anyone has filled it in."""
        return cls(id=job.id, do=job.do, lon=job.lon, lat=job.lat, amount=job.amount if job.do in PAID else None)

    @property
    def name(self) -> str:
        noun = NOUNS[self.do]
        return f"{noun} {self.id}" if self.id else f"the added {noun} at {self.lat:.5f}, {self.lon:.5f}"


class Sheet(Section):
    """The rows that were filled in. Unless the dollars `spent` are given, they are the price of the work done."""

    rows: tuple[Row, ...] = ()
    spent: Amount | None = None
    carry_over: bool = False

    @property
    def done(self) -> list[Row]:
        return [row for row in self.rows if row.done]

    def beside(self, planned: Sequence[Job], retired: int) -> "Sheet":
        """Return the sheet with a row for each planned job, in their order, and then the others that were filled in.

        A plan that is not adopted may have changed since. A row whose job is gone then loses its number, unless that
        is no higher than `retired` and so belongs to no other job.
        """
        filled, numbers = {(row.id, row.do): row for row in self.rows}, {job.id for job in planned}
        rows = [filled.get((job.id, job.do)) or Row.of(job) for job in planned]
        known = {(job.id, job.do) for job in planned}
        others = [
            row if row.id and row.id <= retired and row.id not in numbers else row.model_copy(update={"id": None})
            for row in self.rows
            if (row.id, row.do) not in known
        ]
        return self.model_copy(update={"rows": (*rows, *others)})


def priced(scenario: Scenario, row: Row) -> float:
    """Return what a row's work costs at the scenario's prices."""
    if row.do not in PAID:
        return 0
    (cell,) = territory_of(scenario).patches.holding(row.lon, row.lat) if scenario.costs.dollars_per_km else (-1,)
    return costs_of(scenario, row.do, row.amount or 0, cell)["dollars"]
