"""Small made-up lands, and the steps that a steward takes on them."""

from hypothesis import Phase

from biocontrol import Scenario, work_plan
from biocontrol.outcomes.figures import outcome
from biocontrol.outcomes.preserves.trees import tree_outlook
from biocontrol.planning.plans import make_plan
from biocontrol.stewardship import closing, editing
from biocontrol.stewardship.sheet import Row, Sheet

WITHOUT_SHRINKING = (Phase.explicit, Phase.generate)
"""Each example makes several plans, so shrinking one that fails would take minutes."""
YEARS = (2027, 2028, 2029, 2030, 2031)
CATHEDRAL, SLOPE, KNOB, FAR = (-76.503, 42.4), (-76.497, 42.4), (-76.45, 42.43), (-76.4, 42.36)


def at(point, **fields):
    return {"lon": point[0], "lat": point[1]} | fields


def place(name, point, acres, **facts):
    return {"name": name, "shape": f"POINT ({point[0]} {point[1]})", "acres": acres} | facts


def scenario(dollars=5000, strategy="recommended", years=YEARS, **given):
    return Scenario.preset("preserves").replace(
        preserves=given,
        budgets={"dollars": dollars},
        treatment={"strategy": strategy},
        time={"releases": years},
        solver={"name": "ratio"},
        sampling={"samples": 32},
    )


def gorge(dollars=5000, strategy="recommended", years=YEARS, cathedral=None, **given):
    """An infested preserve with an old grove and a large slope."""
    stands = [place("Cathedral", CATHEDRAL, 8, trees=140, **cathedral or {}), place("Back slope", SLOPE, 40)]
    land = {"land": [place("Gorge", (-76.5, 42.4), 200)], "stands": stands}
    return scenario(dollars, strategy, years, **land | {"surveys": [at(CATHEDRAL, year=2019, found=True)]} | given)


def trust(dollars=6000, strategy="recommended", years=YEARS, **given):
    """The gorge, an infested knob with no stand map, and a far wood in which no pest was found."""
    own = gorge(cathedral={"values": ["old growth"]}).preserves
    land = [*own.land, place("Knob", KNOB, 60, hemlock_acres=40, trees=900), place("Far Wood", FAR, 50)]
    surveys = [*own.surveys, at(KNOB, year=2022, found=True), at(FAR, year=2026, found=False)]
    return scenario(dollars, strategy, years, **{"land": land, "stands": own.stands, "surveys": surveys} | given)


def paid(plan, *fields):
    fields = fields or ("do", "year", "stand", "amount")
    return [tuple(getattr(job, field) for field in fields) for job in work_plan(plan).of("treat", "release")]


def as_planned(plan):
    """The first year's sheet, with every treatment and release done and nothing learnt."""
    year = min(plan.scenario.time.releases)
    rows = [Row.of(job) for job in work_plan(plan).of("treat", "release") if job.year == year]
    return Sheet(rows=[row.model_copy(update={"done": True}) for row in rows])


def next_year(plan, sheet=None):
    return make_plan(closing.close(editing.adopt(plan), as_planned(plan) if sheet is None else sheet))


def figures(plan):
    """What the plan says of 2051."""
    trees = tree_outlook(plan).figures
    return {key: trees[key] for key in ("with", "kept_up", "beetles_may_add")} | {
        "acres": outcome(plan).figures["with"]
    }
