"""The tables of a scenario, before they are checked against each other."""

from pydantic import Field

from biocontrol.scenarios import sections
from biocontrol.scenarios.budgets import Limit
from biocontrol.scenarios.network import AnyNetwork
from biocontrol.scenarios.preserves import Preserves
from biocontrol.scenarios.settings import Section
from biocontrol.scenarios.treatment import TreatmentTerms, Trees
from biocontrol.scenarios.units import Units
from biocontrol.scenarios.work import Work


class Tables(Section):
    time: sections.Time = sections.Time()
    pest: sections.Pest = sections.Pest()
    predator: sections.Predator = sections.Predator()
    budgets: dict[str, Limit | tuple[Limit, ...]] = Field(default_factory=dict)
    costs: sections.Costs = sections.Costs()
    region: sections.Region = sections.Region()
    benefit: sections.Benefit = sections.Benefit()
    sites: sections.Sites = sections.Sites()
    sampling: sections.Sampling = sections.Sampling()
    solver: sections.Solver = sections.Solver()
    units: Units = Units()
    network: AnyNetwork | None = None
    preserves: Preserves | None = None
    trees: Trees = Trees()
    treatment: TreatmentTerms | None = None
    work: Work = Work()
