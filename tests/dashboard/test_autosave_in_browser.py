"""Nothing is lost, and nobody gets another's work, as a visitor sees it."""

import os
import re
import shutil
import signal
from functools import partial
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from biocontrol import Scenario
from biocontrol.dashboard.autosave.folders import earlier_folders, owner_folder, root, visitor_folders
from biocontrol.dashboard.autosave.owner import owner_token
from biocontrol.files.saved import link
from tests.driving import PATIENCE_MS, Runs, button, enter, server, settle, tab

pytestmark = pytest.mark.browser

FORECAST = Scenario.preset("forecast")
BUDGET = "Dollars a year"
NO_CLIPBOARD = """delete Navigator.prototype.clipboard;
addEventListener("copy", () => (window.copied = document.activeElement.value));"""


def code(scenario):
    return link.encode(scenario)[0]


def shows(page, scenario):
    """The link on Files holds all the settings."""
    tab(page, "Save, open and share")
    expect(page.get_by_test_id("stCode")).to_contain_text(code(scenario))


def opened(context, url):
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    page.runs = Runs(page)
    page.goto(url)
    return page


def test_the_owner_gets_old_work_with_no_cookie_and_no_visitor_does(browser, fixtures, tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("BIOCONTROL_CACHE", str(tmp_path))
    shutil.copytree(fixtures / "kept-work-format-2", root())
    for path in root().rglob("*"):
        os.utime(path, (1e9, 1e9))
    (earlier,) = earlier_folders()
    (name,) = earlier.tabs()
    kept = earlier.read(name, "work")
    linked, strange = (FORECAST.replace(budgets={"insects": insects}) for insects in (7000, 8000))
    small = partial(browser.new_context, device_scale_factor=0.5)
    with server() as (address, process), small() as mine, small() as strangers:
        strangers.add_init_script(NO_CLIPBOARD)
        stranger = opened(strangers, f"{address}/files?key={'0' * 32}")
        shows(stranger, Scenario.preset("uncertain"))

        (key,) = re.findall(rf"{address}/\?key=(\w+)", capfd.readouterr().out)
        first = opened(mine, f"{address}/files?key={key}")
        expect(first.get_by_text("Your work is back")).to_be_visible()
        shows(first, kept.scenario)
        expect(first.get_by_text("Work from other browsers")).to_be_visible()
        assert key not in first.url + first.content()

        stranger.goto(f"{first.url}?settings={code(strange)}")
        shows(stranger, strange)
        expect(stranger.get_by_text("Work from other")).to_have_count(0)
        assert owner_token() not in str(strangers.cookies())
        stranger.get_by_test_id("stCode").hover()
        stranger.get_by_role("button", name="Copy to clipboard").click()
        assert stranger.evaluate("window.copied") == f"{address}/plan?settings={code(strange)}"

        second = opened(mine, f"{address}/files?settings={code(linked)}")
        shows(second, linked)
        first.reload()
        shows(first, kept.scenario)

        expect(button(first, "Start afresh")).to_be_disabled()
        first.get_by_text("Delete my settings").click()
        settle(first)
        button(first, "Start afresh").click()
        shows(first, Scenario.preset("uncertain"))
        first.get_by_role("button", name="Switch to the work of").click()
        shows(first, linked)

        if os.name != "nt":
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE_MS / 1000) == 0
    plans = [
        [folder.read(one, "work").plans for one in folder.tabs().keys() - folder.twins()]
        for folder in (owner_folder(), *visitor_folders())
    ]
    assert (sorted(plans[0], key=len), plans[1:]) == ([{}, kept.plans], [[{}]])
    assert earlier.read(name, "work") == kept


def connection(page):
    return expect(page.locator("[data-test-connection-state=CONNECTED]"))


def budget(page):
    return expect(page.get_by_role("spinbutton", name=BUDGET))


def budgets_on_disk():
    (folder,) = visitor_folders()
    return sorted(folder.read(name, "work").scenario.budgets["dollars"] for name in folder.tabs())


def test_after_a_restart_each_tab_has_its_own_work_and_its_first_action_counts(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("BIOCONTROL_CACHE", str(tmp_path))
    with browser.new_context(device_scale_factor=0.5) as context:
        with server() as (address, _):
            first = opened(context, f"{address}/preserves?from=newsletter")
            enter(first, BUDGET, 7001)
            second = opened(context, f"{address}/preserves")
            budget(second).to_have_value("7001")
            enter(second, BUDGET, 7002)
            assert budgets_on_disk() == [7001, 7002]
        connection(first).to_have_count(0)
        with server(port=urlsplit(address).port):
            connection(first).to_be_attached()
            enter(first, BUDGET, 8000)
            budget(first).to_have_value("8000")
            assert budgets_on_disk() == [7002, 8000]
            connection(second).to_be_attached()
            budget(second).to_be_enabled()
            budget(second).to_have_value("7002")
            second.close()
            first.reload()
            budget(first).to_have_value("8000")
            enter(first, BUDGET, 8001)
            assert budgets_on_disk() == [7002, 8001]
            assert "tab=" not in first.url


def test_work_that_is_not_kept_is_told_at_once_and_until_it_is(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("BIOCONTROL_CACHE", str(tmp_path))
    with server() as (address, _), browser.new_context(device_scale_factor=0.5) as context:
        page = opened(context, f"{address}/preserves")
        notice = page.get_by_text("Your work is not being kept")
        enter(page, BUDGET, 7001)
        (folder,) = visitor_folders()
        assert not notice.count()
        shutil.rmtree(folder.path)
        folder.path.write_text("A file in the folder's place")
        for dollars in 7002, 7003:
            enter(page, BUDGET, dollars)
            assert notice.count() == 1
        folder.path.unlink()
        expect(notice).to_have_count(0)
        assert budgets_on_disk() == [7003]
