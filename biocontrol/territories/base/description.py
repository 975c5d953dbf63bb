"""How a territory is described to people, on pages, maps and reports."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from biocontrol.scenarios.scenario import Scenario
from biocontrol.territories.base.aspect import Aspect


class Mark(NamedTuple):
    """Something the user saw or did, on a patch or at a longitude and latitude."""

    kind: Literal["past", "failed", "found", "not_found", "treated"]
    year: int
    patch: int | None = None
    at: tuple[float, float] | None = None


@dataclass(frozen=True)
class Words:
    """The words that a land supplies to pages, maps and reports.

    Attributes:
        site: This says what the place of a release means on the ground.
        settings: These are the land's own settings, by their labels.
        landmarks: The player shows these captions in their years.
        record_ends: This is the last year that is played from the record, which `record_note` explains.
        cautions: Every picture carries these.
        score_note: This says what else the score takes into account.
        without_note: This says what the figure without the plan leaves out.
        open_land: This names the land that the upper bound covers.
        place_title, pest_title, case_title: These head the columns of a release's place, of the pest's chance there,
            and of the cases of a stress test.
        chance_title: This begins the title of the map of the pest's chance, and `chance_note` explains that chance.
        all_the_land: This follows a figure on a map that may be zoomed to a part of the land.
        shows_ids: Tables show the patches' ids unless they only repeat the position.
    """

    name: str
    site: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    limits: Sequence[str] = ()
    credits: Sequence[str] = ()
    landmarks: Mapping[int, str] = field(default_factory=dict)
    record_ends: int | None = None
    record_note: str = ""
    cautions: Sequence[str] = ()
    score_note: str = ""
    without_note: str = ""
    open_land: str = "the land that is open to releases"
    place_title: str = "Place"
    pest_title: str = "Pest present (%)"
    case_title: str = "Case"
    chance_title: str = "Chance of the pest"
    chance_note: str = ""
    all_the_land: str = ""
    shows_ids: bool = True


class Description(Aspect, ABC):
    @property
    @abstractmethod
    def words(self) -> Words: ...

    @property
    def marks(self) -> list[Mark]:
        return [Mark("past", year, patch) for patch, year in self.territory.cascades.past]

    @property
    def first_year_shown(self) -> int:
        return self.years[0]

    @property
    def optimistic(self) -> bool:
        """Say whether the scenario's beetles are clearly better than any that were seen in the field."""
        return False

    def with_species(self, species: str) -> Scenario:
        """Return the scenario for another species of beetle."""
        return self.scenario.replace(predator={"species": species})

    @property
    def cases(self) -> dict[str, Scenario]:
        """Return, by name, the scenarios with other assumptions that a plan should be tried under."""
        return {}

    @property
    def unspent(self) -> str:
        """Return the label for money that a plan does not spend, which says what becomes of it."""
        return "Left unspent"

    @property
    def survivors(self) -> str:
        """Return a sentence on how many trees are left in the last year. It is empty where the model has no trees."""
        return ""
