"""Rooms, without a browser: who may do what, what is shared, and what outlasts a restart."""

import io
import itertools
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biocontrol import InputError, Release, evaluate
from biocontrol.dashboard.room import addresses
from biocontrol.progress import silent
from biocontrol.rooms import results
from biocontrol.rooms.registry import MOST_ROOMS, Person, Rooms
from biocontrol.rooms.room import MOST_MEMBERS, PAPER, SOLVER
from biocontrol.rooms.settings import shared_settings
from biocontrol.storage import write_file
from tests.examples import FEW_FUTURES, FORMULA, example_plan, patch_at

OWNER, OWLS, BATS = Person("owner", True), Person("owls"), Person("bats")
ITHACA, OWEGO, AUBURN = (patch_at(*at) for at in ((-76.5, 42.44), (-76.26, 42.1), (-76.57, 42.8)))


def rooms_in(folder, seconds=10):
    return Rooms(folder, write_file, itertools.count(0, seconds).__next__)


def opened(folder, kind="class", seconds=10):
    rooms = rooms_in(folder, seconds)
    code = rooms.open(OWNER, kind, FEW_FUTURES).code
    rooms.join(OWLS, code, "Owls")
    rooms.join(BATS, f" {code.lower()} ", FORMULA)
    return rooms, code


def send(rooms, person, code, *patches, own=FEW_FUTURES):
    rooms.send(person, code, [Release(patch, 2027) for patch in patches], own)


def test_a_class_is_scored_by_the_server_whatever_its_own_settings(tmp_path):
    rooms, code = opened(tmp_path)
    send(rooms, OWLS, code, AUBURN)
    send(rooms, BATS, code, ITHACA, own=FEW_FUTURES.replace(sampling={"seed": 5}, budgets={"dollars": 1e9}))
    send(rooms, OWLS, code, ITHACA, OWEGO)
    room = rooms.find(code)
    assert {name: entry.score for name, entry in room.entries.items()} == {
        FORMULA: evaluate([(ITHACA, 2027)], FEW_FUTURES).fresh_value,
        "Owls": evaluate([(ITHACA, 2027), (OWEGO, 2027)], FEW_FUTURES).fresh_value,
    }
    assert sorted(results.votes(room)[results.votes(room) > 0]) == [1, 2]
    table = pd.read_csv(io.StringIO(results.results_csv(room, results.rivals(room.scenario, silent))))
    assert table["Team"].tolist() == [SOLVER, PAPER, "Owls", f"'{FORMULA}"]
    assert table["Sites"].iloc[-1].endswith(f"({ITHACA})")


def test_a_proposal_has_its_own_region_budgets_and_sites_and_nothing_else(tmp_path):
    rooms, code = opened(tmp_path, "meeting")
    own = FEW_FUTURES.replace(region={"states": ["NY"]}, budgets={"dollars": 9000}, sites={"kept": [(ITHACA, 2027)]})
    send(rooms, OWLS, code, ITHACA, AUBURN, own=own)
    send(rooms, BATS, code, ITHACA)
    room = rooms.find(code)
    assert results.EntryPlans(room, ["Owls"])["Owls"] == evaluate(
        room.entries["Owls"].releases, own.replace(solver=room.scenario.solver)
    )
    assert list(results.agreed_places(room).values()) == [2]
    with pytest.raises(InputError, match="changes the beetle and the costs"):
        send(rooms, BATS, code, ITHACA, own=own.replace(predator={"species": "laricobius"}))


def test_nothing_of_the_owners_own_reaches_a_room(tmp_path):
    private = FEW_FUTURES.replace(
        pest={"surveys": {ITHACA: 2020}},
        costs={"offices": [{"name": "Secret", "lon": -76.51234, "lat": 42.4}], "extra": {"hours": {ITHACA: 1}}},
        budgets={"hours": 9},
        region={"patches": [OWEGO]},
        benefit={"counts": "priority", "priorities": {AUBURN: 2}},
        sites={"past": [(ITHACA, 2020)], "forbidden": [OWEGO], "required": [(AUBURN, 2027)], "kept": [(ITHACA, 2029)]},
    )
    room = rooms_in(tmp_path).open(OWNER, "meeting", private)
    assert room.scenario == shared_settings(FEW_FUTURES)[0]
    saved = (tmp_path / f"{room.code}.json").read_text()
    assert not [word for word in ("Secret", "hours", ITHACA, OWEGO, AUBURN, '"owner": "owner"') if word in saved]
    assert len(shared_settings(private)[1]) == 9
    with pytest.raises(InputError, match="your own land stays private"):
        rooms_in(tmp_path / "other").open(OWNER, "meeting", example_plan().scenario)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda rooms, code: rooms.join(Person("new"), "AAAA", "New"), "no room with that code"),
        (lambda rooms, code: rooms.join(Person("new"), code, " o\u200bWLS "), "is taken"),
        (lambda rooms, code: rooms.join(Person("new"), code, "the solver"), "is taken"),
        (lambda rooms, code: rooms.join(Person("new"), code, "\u202e\n"), "has no name"),
        (lambda rooms, code: rooms.join(Person("new"), code, "x" * 31), "the limit is 30"),
        (lambda rooms, code: send(rooms, Person("new"), code, ITHACA), "no longer in this room"),
        (lambda rooms, code: send(rooms, OWLS, code), "has no releases"),
        (lambda rooms, code: send(rooms, OWLS, code, patch_at(-72.9, 42.4)), "outside the region"),
        (lambda rooms, code: rooms.send(OWLS, code, [Release(ITHACA, 2035)], FEW_FUTURES), "over the budget"),
        (lambda rooms, code: rooms.remove(BATS, code, "Owls"), "Only the person who opened"),
        (lambda rooms, code: rooms.reveal(BATS, code, True), "Only the person who opened"),
        (lambda rooms, code: rooms.take_entries(BATS, code, False), "Only the person who opened"),
        (lambda rooms, code: rooms.close(BATS, code), "Only the person who opened"),
        (lambda rooms, code: rooms.open(Person("another browser", True), "class", FEW_FUTURES), "still open"),
    ],
)
def test_a_refusal_is_plain_and_changes_nothing(tmp_path, act, words):
    rooms, code = opened(tmp_path)
    before = rooms.find(code)
    with pytest.raises(InputError, match=words):
        act(rooms, code)
    assert rooms.find(code) is before


def test_the_limits_on_sending_members_and_rooms(tmp_path):
    rooms, code = opened(tmp_path, seconds=0.1)
    send(rooms, OWLS, code, ITHACA)
    with pytest.raises(InputError, match="once in 5 seconds"):
        send(rooms, OWLS, code, OWEGO)
    for number in range(MOST_MEMBERS - 2):
        rooms.join(Person(str(number)), code, f"Team {number}")
    with pytest.raises(InputError, match="is full"):
        rooms.join(Person("late"), code, "Late")
    rooms.reveal(OWNER, code, True)
    with pytest.raises(InputError, match="stopped taking entries"):
        send(rooms, BATS, code, OWEGO)
    for number in range(MOST_ROOMS - 1):
        rooms.open(Person(str(number)), "class", FEW_FUTURES)
    with pytest.raises(InputError, match="rooms are open"):
        rooms.open(Person("late"), "class", FEW_FUTURES)
    rooms.close(OWNER, code)
    with pytest.raises(InputError, match="has been closed"):
        rooms_in(tmp_path).join(OWLS, code, "Owls")


STEPS = st.tuples(st.sampled_from(["join", "send", "remove", "restart"]), st.integers(0, 2), st.sampled_from("ABC"))


@settings(max_examples=25)
@given(st.lists(STEPS, max_size=12))
def test_any_sequence_agrees_with_a_plain_model_across_restarts(tmp_path_factory, steps):
    folder, clock = tmp_path_factory.mktemp("rooms"), itertools.count(0, 10).__next__
    rooms, names, sent = Rooms(folder, write_file, clock), {}, {}
    code = rooms.open(OWNER, "class", FEW_FUTURES).code
    for step, who, letter in steps:
        person, patch = Person(str(who)), {"A": ITHACA, "B": OWEGO, "C": AUBURN}[letter]
        if step == "restart":
            rooms = Rooms(folder, write_file, clock)
        elif step == "remove":
            rooms.remove(OWNER, code, letter)
            names = {one: name for one, name in names.items() if name != letter}
            sent = {one: patch for one, patch in sent.items() if one in names}
        elif step == "join" and all(name != letter or one == person for one, name in names.items()):
            rooms.join(person, code, letter)
            names[person] = letter
        elif step == "send" and person in names:
            send(rooms, person, code, patch)
            sent[person] = patch
        else:
            with pytest.raises(InputError):
                rooms.join(person, code, letter) if step == "join" else send(rooms, person, code, patch)
        room = rooms.owned_by(OWNER)
        assert {name: entry.releases[0].patch for name, entry in room.entries.items()} == {
            names[one]: patch for one, patch in sent.items()
        }
        assert (rooms.joined_by(person) is room) == (person in names)


def test_a_damaged_file_is_left_alone_and_a_full_disk_stops_no_meeting(tmp_path):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "BCDF.json").write_text("[")
    rooms = Rooms(tmp_path, full)
    code = rooms.open(OWNER, "class", FEW_FUTURES).code
    assert rooms.join(OWLS, code, "Owls").members and rooms.troubles == {code: "No space left on device"}
    assert (tmp_path / "BCDF.json").read_text() == "["


def test_the_address_is_one_that_a_phone_can_reach(monkeypatch):
    adapters = {
        "lo": "127.0.0.1",
        "vEthernet (WSL)": "172.20.0.1",
        "Ethernet": "169.254.3.3",
        "Wi-Fi": "192.168.1.20",
        "Dock": "10.0.0.4",
    }
    found = {name: [SimpleNamespace(family=addresses.socket.AF_INET, address=one)] for name, one in adapters.items()}
    monkeypatch.setattr(addresses.psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(
        addresses.psutil, "net_if_stats", lambda: {name: SimpleNamespace(isup=name != "Dock") for name in found}
    )
    own = "http://localhost:8501/room"
    assert addresses.reachable(own, "0.0.0.0") == ["http://192.168.1.20:8501/room", "http://172.20.0.1:8501/room"]
    assert addresses.reachable(own, "127.0.0.1") == []
    assert addresses.reachable("https://school.example/beetles/room", "127.0.0.1") == [
        "https://school.example/beetles/room"
    ]
