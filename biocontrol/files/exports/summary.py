"""A plan as the command line prints it."""

from typing import Any

from biocontrol.files.exports.contents import contents_of
from biocontrol.outcomes import figures
from biocontrol.outcomes.speeds import share_words, speeds
from biocontrol.outcomes.spending import binding_words, total_cost
from biocontrol.planning.plans import Plan
from biocontrol.planning.sites import site_table
from biocontrol.territories import territory_of


def warnings(plan: Plan) -> list[str]:
    """Return the plan's own warnings, and all that its advice depends on."""
    return [*plan.warnings, *contents_of(plan).conditions()]


def plan_json(plan: Plan) -> dict[str, Any]:
    territory, sites = territory_of(plan.scenario), site_table(plan.scenario, plan.releases)
    contents = contents_of(plan)
    found: dict[str, Any] = {
        "patches": territory.patches.size,
        "releases": sites[list(contents.release_fields)].rename(columns=contents.release_fields).to_dict("records"),
        "value": plan.value,
        "fresh_value": plan.fresh_value,
        "fresh_stderr": plan.fresh_stderr,
        "feasible": plan.feasible,
        "allowed": plan.allowed,
        "warnings": warnings(plan),
    }
    if territory.score.hemlock_acres is not None:
        own = figures.outcome(plan)
        for prefix, one in (("", own), ("field_", own.field)):
            if one:
                found |= {
                    f"{prefix}hemlock_acres": one.figures,
                    f"{prefix}acre_years": one.score.mean / one.measure.factor,
                }
    if each := speeds(plan):
        found["speeds"] = [one._asdict() for one in each]
    found |= contents.json()
    if plan.solver is None:
        return found
    work = {"solver": plan.solver, "lambda": plan.lambda_, "oracle_calls": plan.oracle_calls, "seconds": plan.seconds}
    return found | {"upper_bound": plan.upper_bound} | work


def plan_text(plan: Plan) -> str:
    if own := contents_of(plan).text():
        return own
    sites = site_table(plan.scenario, plan.releases).drop(columns=["county", "state", "park"], errors="ignore")
    found = figures.outcome(plan)
    lines = [
        sites.to_string(index=False) if len(sites) else "No releases.",
        *found.sentences,
        share_words(plan),
        f"The plan adds {found.score_words}, for {total_cost(plan)}.",
        f"The plan keeps every budget. {binding_words(plan)}".strip() if plan.feasible else "The plan breaks a budget.",
        "" if plan.allowed else "The plan releases on land that is closed to it.",
        figures.certificate(plan),
        f"Value, as maximised: {plan.value:,.2f} on the scenario's samples, {plan.fresh_value:,.2f} (standard error "
        f"{plan.fresh_stderr:,.2f}) on fresh ones.",
    ]
    if plan.solver:
        lines.append(f"Solver {plan.solver}: {plan.oracle_calls:,} oracle calls in {plan.seconds:.1f} s.")
    return "\n".join(filter(None, lines))
