"""How a plan compares with one that is made for a single case, such as one speed of the beetles."""

from collections.abc import Sequence

from biocontrol.planning.comparisons import trial
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import Study, unsteered
from biocontrol.progress import Progress, silent
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.storage import Memo

_tailored: Memo[Plan] = Memo(128)


def tailored_plan(case: Scenario, progress: Progress = silent) -> Plan:
    """Return the plan that our solver makes for this case alone, at quick effort and with no release prescribed."""
    plain = unsteered(case)
    return _tailored.get(plain, lambda: trial(plain, progress), lambda: progress(0, ""))


def share_of_best(releases: Sequence[Release], case: Scenario, progress: Progress = silent) -> float:
    """Return the value of the releases in this case as a share of the tailored plan's, on independent futures."""
    best, study = tailored_plan(case, progress).fresh_value, Study(case)
    return min(float(study.fresh_values(study.indexed(releases)).mean()) / best, 1.0) if best else 1.0
