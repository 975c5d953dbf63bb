"""The details behind a plan on preserves, in one folded section."""

from functools import partial

import streamlit as st

from biocontrol.dashboard.compare.what_ifs import stress_test
from biocontrol.dashboard.frame import tabs
from biocontrol.dashboard.plan import results
from biocontrol.dashboard.plan.headline import caveats, headline, overfit_line, summary_line
from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.widgets.text import plain
from biocontrol.outcomes.assumptions import plain_settings
from biocontrol.outcomes.figures import outcome
from biocontrol.outcomes.parts import part_summary
from biocontrol.outcomes.preserves.doubts import doubts
from biocontrol.planning.plans import Plan


def fold(plan: Plan) -> None:
    folded = st.container(key="solver").expander("Details", key="details of the plan", on_change="rerun")
    if not folded.open:
        return
    views = {"Each preserve": _each_preserve, "Doubts": _doubts}
    if plan.releases:
        views["Beetles"] = _beetles
    views["Settings used"] = lambda plan: results.settings_table(plain_settings(plan.scenario))
    with folded:
        tabs({title: partial(view, plan) for title, view in views.items()}, key="details")


def _each_preserve(plan: Plan) -> None:
    st.table(remembered(part_summary, plan).map(plain), hide_index=True, border="horizontal")


def _doubts(plan: Plan) -> None:
    st.markdown("\n".join(f"1. {plain(doubt)}" for doubt in remembered(doubts, plan)))
    if plan.releases:
        stress_test()


def _beetles(plan: Plan) -> None:
    headline()
    caveats(outcome(plan))
    results.over_time(plan)
    overfit_line(plan)
    summary_line(plan)
