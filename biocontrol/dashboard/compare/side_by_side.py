"""Any two of some named plans, playing side by side."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from biocontrol.dashboard.runtime.shared import remembered
from biocontrol.dashboard.settings.budget_controls import main_budget
from biocontrol.dashboard.widgets.controls import bound
from biocontrol.dashboard.widgets.map_view import Dial, player
from biocontrol.dashboard.widgets.text import plain
from biocontrol.errors import InputError
from biocontrol.maps.plans import pair_movie
from biocontrol.outcomes.figures import FAST, SLOW
from biocontrol.outcomes.spending import total_cost
from biocontrol.planning.adjusting import adjusted
from biocontrol.planning.plans import Plan
from biocontrol.scenarios.scenario import Scenario

_SIDES = ("On the left", "On the right")
_SPEED, _TRIAL = "Speed", "trial"


def side_by_side(plans: Mapping[str, Plan], key: str, first: Sequence[str] | None = None) -> None:
    """Show the choice of two plans, which begins on the `first` two or else the last two, and their movie.

    A presenter may try another budget on the right-hand plan. That changes only what is on show.
    """
    names = list(plans)
    choices = st.session_state.setdefault(f"{key} choices", {})
    pair = [
        choices[side] if choices.get(side) in plans else usual
        for side, usual in zip(_SIDES, first or names[-2:], strict=True)
    ]
    one, other = (plans[name] for name in pair)
    dials = [
        Dial(side, names, name, partial(choices.__setitem__, side)) for side, name in zip(_SIDES, pair, strict=True)
    ]
    if any(plan.scenario.predator.fast_km_per_year is not None for plan in (one, other)):
        dials.append(Dial(_SPEED, [SLOW, FAST], choices.get(_SPEED, FAST), partial(choices.__setitem__, _SPEED)))
    with st.container(horizontal=True, vertical_alignment="center"):
        for dial in dials:
            bound(
                st.selectbox,
                dial.label,
                f"{key} {dial.label}",
                dial.chosen,
                dial.turn,
                options=dial.options,
                label_visibility="collapsed",
                help="What the maps show.",
            )
    saved = other
    tried_on, trial = choices.get(_TRIAL, (None, None))
    if tried_on is saved and trial.scenario != saved.scenario:
        other, pair[1] = trial, f"{pair[1]}, changed to cost {total_cost(trial)}"

    def try_budget(scenario: Scenario) -> None:
        choices[_TRIAL] = saved, remembered(adjusted, saved, scenario)

    if not other.scenario.preserves:
        dials += [
            dial._replace(label=f"{dial.label}, on the right") for dial in main_budget(other.scenario, try_budget)
        ]
    try:
        movie = remembered(pair_movie, tuple(pair), one, other, choices.get(_SPEED, FAST) == FAST)
    except InputError as error:
        st.info(plain(str(error)))
    else:
        player(movie, key=key, height=900, start_year=movie.years[-1], dials=dials)
