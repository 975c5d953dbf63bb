"""Beat the solver: place releases within the budgets, then meet the solver's plan."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from biocontrol.dashboard.plan.headline import metric
from biocontrol.dashboard.plan.results import budget_bars
from biocontrol.dashboard.room.member import own_room, standing
from biocontrol.dashboard.room.opening import open_room_button
from biocontrol.dashboard.room.people import rooms, visitor
from biocontrol.dashboard.runtime.shared import SOLVES, remembered
from biocontrol.dashboard.widgets.map_view import layer_map, player
from biocontrol.dashboard.widgets.place_search import place_search
from biocontrol.dashboard.widgets.text import message, plain
from biocontrol.dashboard.widgets.waiting import progress
from biocontrol.dashboard.workspace import Game, action, workspace
from biocontrol.errors import InputError
from biocontrol.files.saved import link
from biocontrol.maps.layers import chance_layer, stakes_layer
from biocontrol.maps.plans import fixed_markers, markers, pair_movie
from biocontrol.outcomes import comparison
from biocontrol.outcomes.figures import outcome, rounded, score_meaning
from biocontrol.outcomes.spending import spending
from biocontrol.planning.checks import check_settings, overspending, trespasses
from biocontrol.planning.plans import Plan, evaluate, solve
from biocontrol.planning.study import Study
from biocontrol.rooms.room import Room
from biocontrol.scenarios import editing
from biocontrol.scenarios.scenario import Scenario
from biocontrol.scenarios.sections import Release
from biocontrol.teaching.debrief import debrief, shortfalls
from biocontrol.teaching.lessons import CHALLENGE

_MAPS = {"Hemlock": stakes_layer, "Pest": chance_layer}


def _game() -> Game:
    return workspace().game


def _begin(scenario: Scenario) -> None:
    """Start a game on the scenario, without its kept releases, which would not be the player's choice."""
    if scenario.kind != CHALLENGE.kind:
        raise InputError("A challenge is played on the range or a region. Choose a region on Plan.")
    scenario = scenario.replace(sites={"required": [], "kept": []})
    check_settings(Study(scenario))
    workspace().game = Game(scenario)
    workspace().drop("challenge")


def challenge() -> None:
    work, text, room = workspace(), st.query_params.get("challenge"), own_room("class")
    if room and work.game.scenario != room.scenario:
        entry = room.members[visitor().key].entry
        work.game = Game(room.scenario, entry.releases if entry else ())
        work.drop("challenge")
    elif text and text != work.challenge_link and not room:
        _begin(link.decode(text))
        work.challenge_link = text
    game, ticket = _game(), work.tickets.get("challenge")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Beat the solver")
        open_room_button("class", game.scenario)
    if ticket and ticket.job.result and ticket.job.finished.is_set():
        _verdict(remembered(evaluate, game.releases, game.scenario), ticket.job.result)
    else:
        _placing(game, room)
    if not room:
        with st.expander("For the teacher: another challenge"), st.container(horizontal=True):
            own = "Region, budgets and beetles as you set them on Plan."
            st.button("Make a challenge of my settings", on_click=action(_begin), args=(work.scenario,), help=own)
            usual = "New York and New England."
            st.button("Back to the usual challenge", on_click=action(_begin), args=(CHALLENGE,), help=usual)


def _placing(game: Game, room: Room | None) -> None:
    scenario, study = game.scenario, Study(game.scenario)
    st.markdown(
        "**Click or tap the map to release beetles.** You score the hemlock that they reach, and they need the pest to "
        "live on."
    )
    left, right = st.columns([5, 3], gap="medium")
    with right:
        with st.container(horizontal=True, vertical_alignment="bottom", key="lead"):
            year = st.segmented_control(
                "Release year",
                scenario.time.releases,
                default=scenario.time.releases[0],
                required=True,
                on_change=_forget_refusal,
                help="Each has its own budgets.",
            )
            shown = st.segmented_control(
                "The map shows",
                list(_MAPS),
                default="Hemlock",
                required=True,
                help="The hemlock that you score, or the chance that the pest is there in the release year.",
            )

        def click(patch: int) -> None:
            _place(study.ids[patch], year)

        with st.container(key="moves"):
            budget_bars(spending(scenario, game.releases))
            _send_button(game, room) if room and not room.is_revealed else _play_button(game)
            if game.refusal:
                st.error(message(game.refusal))
        place_search(scenario, click)
        _listed(study, game.releases)
        st.caption(
            plain(
                f"The game is played in {study.territory.words.name}. Colonies need room to spread, and sites far "
                "from a city cost more travel."
            )
        )
    with left:
        pins = [*fixed_markers(scenario), *markers(scenario, game.releases)]
        layer = replace(remembered(_MAPS[shown], scenario, year), markers=pins)
        layer_map(layer, key="game map", height=900, on_click=click)


def _listed(study: Study, releases: tuple[Release, ...]) -> None:
    """List the releases, each as a button that takes it off."""
    places = study.territory.patches.places(study.indexed(releases).patches)
    with st.container(gap=None):
        for release, place in zip(releases, places, strict=True):
            st.button(
                plain(f"{release.year}: {place}"),
                key=f"remove {release.patch} {release.year}",
                type="tertiary",
                icon=":material/close:",
                on_click=_place,
                args=release,
                help="Take this off.",
            )


def _send_button(game: Game, room: Room) -> None:
    def send() -> None:
        try:
            rooms().send(visitor(), room.code, game.releases, game.scenario)
            game.refusal = ""
        except InputError as error:
            game.refusal = str(error)

    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        help = "It goes to the teacher's screen, in place of your last."
        st.button("Send our plan", type="primary", disabled=not game.releases, on_click=send, help=help)
        st.markdown(f":small[{standing(room, game.releases)}]", width="stretch")


def _play_button(game: Game) -> None:
    ticket = workspace().tickets.get("challenge")
    if ticket and not ticket.job.finished.is_set():
        progress("challenge")
        return
    if ticket and ticket.job.error:
        st.error(message(ticket.job.error))
    st.button(
        "Play against the solver",
        type="primary",
        disabled=not game.releases,
        on_click=_play,
        help="Both plans are scored on the same simulated futures." if game.releases else "Place a release first.",
    )


def _forget_refusal() -> None:
    _game().refusal = ""


@action
def _play() -> None:
    _forget_refusal()
    workspace().start("challenge", SOLVES, solve, _game().scenario)


@action
def _place(patch: str, year: int) -> None:
    game = _game()
    study, releases = Study(game.scenario), editing.toggled_release(game.releases, Release(patch, year))
    indexed = study.indexed(releases, "Your plan")
    if faults := trespasses(study, indexed):
        game.refusal = f"{faults[0]} Click inside the outline."
    elif faults := overspending(study, indexed):
        game.refusal = f"With that site, {faults[0]} Choose a cheaper site or another year, or take one off."
    else:
        game.releases, game.refusal = releases, ""


def _verdict(yours: Plan, solvers: Plan) -> None:
    share, is_clear = comparison.standing(yours, solvers), comparison.differs_clearly(yours, solvers)
    if not is_clear:
        verdict = "A draw: the difference is within chance."
    else:
        verdict = "You beat the solver!" if share > 1 else f"You reach {share:.0%} of the solver's score."
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        for plan, label in (yours, "Your plan"), (solvers, "The solver's plan"):
            for _, tag, found in outcome(plan).sides:
                help = f"{score_meaning(plan.scenario)} It is the mean of {len(plan.fresh_values):,} simulated futures."
                metric(f"{label} adds{tag}", rounded(found.score.mean), found.score.unit, help)
        st.markdown(f"**{verdict}**", width="content")
        st.button("Try again", on_click=workspace().drop, args=("challenge",), help="Your releases stay on the map.")
    mine, other = remembered(debrief, yours), remembered(debrief, solvers)
    if is_clear and share < 1:
        st.info(plain(" ".join(shortfalls(mine, other))))
    player(
        remembered(pair_movie, ("Your plan", "The solver's plan"), yours, solvers, True),
        key="duel",
        height=900,
        autoplay=True,
        start_year=min(yours.scenario.time.releases),
    )
    st.subheader("The two plans, side by side")
    table = pd.DataFrame({"Your plan": mine.rows, "The solver's plan": other.rows})
    st.table(table.map(plain).rename_axis("What"), border="horizontal")
