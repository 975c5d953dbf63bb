"""A room as a class and a meeting use it: one projector and several phones."""

import base64
import io
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pandas as pd
import pytest
import segno
from playwright.sync_api import expect

from biocontrol.files.saved import link
from biocontrol.rooms.room import SOLVER
from tests.driving import (
    FLAGS,
    accessibility_faults,
    button,
    choose,
    enter,
    find_chromium,
    go,
    ready,
    server,
    settle,
    solved,
    tab,
    visit,
)
from tests.examples import FEW_FUTURES, SCRIPT, UNKNOWN_SPEED

pytestmark = pytest.mark.browser
PHONE = {"viewport": {"width": 390, "height": 740}, "is_mobile": True, "has_touch": True, "device_scale_factor": 0.5}
FIND = "Find a town, park or forest"


def join(page, name):
    settle(page)
    page.get_by_role("textbox", name="Your team's name").fill(name)
    button(page, "Join").click()
    settle(page)


def test_a_class_plays_through_a_restart_and_is_ranked(browser, tmp_path):
    """The teacher's computer goes by a name, under which browsers withhold some features from plain http."""
    flags = [*FLAGS, "--no-proxy-server", "--host-resolver-rules=MAP teacher 127.0.0.1"]
    with ExitStack() as pages, ExitStack() as running:
        named = pages.enter_context(closing(browser.browser_type.launch(executable_path=find_chromium(), args=flags)))
        address, _ = running.enter_context(server(BIOCONTROL_CACHE=str(tmp_path)))
        there = address.replace("127.0.0.1", "teacher")
        screen = pages.enter_context(visit(named, f"{there}/challenge?challenge={link.encode(FEW_FUTURES)[0]}"))
        screen.on("dialog", lambda dialog: pytest.fail("A team's name ran as a script."))
        ready(screen, "layer")
        settle(screen)
        button(screen, "Open a room").click()
        code = screen.locator(".bc-invitation b").inner_text()
        invitation, picture = f"{there}/room?code={code}", io.BytesIO()
        segno.make_qr(invitation).save(picture, "png", scale=10, border=3)
        assert (
            base64.b64decode(screen.get_by_alt_text("QR code").get_attribute("src").split(",")[1]) == picture.getvalue()
        )

        phones = [pages.enter_context(visit(named, invitation, **PHONE)) for _ in range(3)]
        assert not accessibility_faults(phones[0])
        join(phones[0], "Owls")
        join(phones[1], "owls")
        expect(phones[1].get_by_text("is taken in this room")).to_be_visible()
        join(phones[1], SCRIPT)
        join(phones[2], "Late")
        for phone, towns in zip(phones, (["Ithaca, NY", "Owego, NY"], ["Auburn, NY"]), strict=False):
            for town in towns:
                enter(phone, FIND, town)
            button(phone, "Send our plan").click()
            expect(phone.get_by_text(f"room {code}. Sent.")).to_be_in_viewport()
        expect(screen.locator(".bc-sent")).to_have_text(["✓ Owls", f"✓ {SCRIPT}"])
        assert SOLVER not in screen.inner_text("body") and not accessibility_faults(screen)

        running.close()
        running.enter_context(server(port=urlsplit(address).port, BIOCONTROL_CACHE=str(tmp_path)))
        for page in screen, phones[0]:
            page.reload()
        expect(phones[0].get_by_text(f"Owls, room {code}. Sent.")).to_be_visible()
        expect(screen.get_by_role("heading", name="2 of 3 teams sent")).to_be_visible()
        settle(screen)
        button(screen, "Reveal the ranking").click()
        expect(screen.get_by_role("row").nth(1)).to_contain_text(SOLVER)
        for title, kind in ("The class and the solver", "layer"), ("Side by side", "player"):
            tab(screen, title)
            ready(screen, kind)
        button(screen, "Manage the room").click()
        with screen.expect_download() as arriving:
            button(screen, "Results as CSV").click()
        assert pd.read_csv(arriving.value.path())["Team"].tolist()[2:] == ["Owls", SCRIPT]


def test_a_meeting_sends_its_own_proposals_and_the_owner_keeps_one(browser):
    with server() as (address, _), ExitStack() as pages:
        screen = pages.enter_context(visit(browser, f"{address}/compare?settings={link.encode(UNKNOWN_SPEED)[0]}"))
        settle(screen)
        button(screen, "Open a room").click()
        expect(screen.get_by_text("python app.py --host 0.0.0.0")).to_be_visible()
        invitation = f"{address}/room?code={screen.locator('.bc-invitation b').inner_text()}"
        laptop, phone = (pages.enter_context(visit(browser, invitation, **kind)) for kind in ({}, PHONE))
        for page, name in (laptop, "North"), (phone, "South"):
            join(page, name)
            solved(page)
        enter(laptop, "Beetles a year", 1500)
        for page in laptop, phone:
            solved(page)
            button(page, "Send our proposal").click()
        for page, name in (laptop, "North"), (phone, "South"):
            for figure in page.get_by_test_id("stMetricValue").all_inner_texts():
                expect(screen.get_by_role("row", name=name)).to_contain_text(figure)
        tab(screen, "Where they agree")
        expect(screen.get_by_text("2 of 2").first).to_be_visible()

        button(screen, "Manage the room").click()
        choose(screen, "Team", "North")
        for label in "Keep as a saved plan", "Remove":
            button(screen, label).click()
            settle(screen)
        expect(screen.get_by_role("heading", name="1 proposal from 1 team")).to_be_visible()
        screen.get_by_text("Delete all its entries").click()
        settle(screen)
        button(screen, "Close the room").click()
        settle(screen)
        button(phone, "Send our proposal").click()
        expect(phone.get_by_text("This room has been closed")).to_be_visible()
        go(screen, "Compare")
        expect(screen.get_by_role("cell", name="North")).to_be_visible()
