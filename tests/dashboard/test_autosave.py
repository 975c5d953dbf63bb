"""Keeping visitors' work, without a browser."""

import errno
import io
import json
import os
import random
import shutil
import threading
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pytest

from biocontrol import InputError, Plan, Release, Scenario, load_scenario
from biocontrol.dashboard.autosave import folders, owner
from biocontrol.dashboard.autosave.arrival import Arrival, tab_for
from biocontrol.dashboard.autosave.folders import PARTS, WorkFolder, browser_folder, new_token, owner_folder, root
from biocontrol.dashboard.autosave.launch_key import LAUNCH_KEY
from biocontrol.dashboard.autosave.owner import is_owner, owner_token, work_to_take_over
from biocontrol.dashboard.autosave.restoring import parts_of
from biocontrol.dashboard.autosave.tabs import GRACE_SECONDS, OpenTabs, Tab
from biocontrol.dashboard.runtime.jobs import Queue
from biocontrol.dashboard.workspace import Game, Workspace
from biocontrol.files.reading import Upload
from biocontrol.files.reading.upload import zipped
from biocontrol.files.saved.project import read_project
from biocontrol.planning.study import Study
from biocontrol.stewardship.sheet import Sheet

FORECAST = Scenario.preset("forecast")
RELEASES = (Release(Study(FORECAST).ids[0], 2027),)
PLAN = Plan(FORECAST, RELEASES, 2.0, (1.0, 3.0), True)
UPLOADS = (("surveys", Upload("a.csv", b"lon,lat")),)
RELEASED_TOKEN = "6fb4fb9" + "0" * 25


class Server:
    def __init__(self):
        self.connected = set()
        self.tabs = OpenTabs(self.connected.__contains__)

    def visit(self, folder=None, name=None):
        """Open a new page, or go on with the tab `name`."""
        self.connected.add(session := new_token())
        opening = self.tabs.open if name else self.tabs.open_copy
        return opening(folder or browser_folder(new_token()), name or "", session)

    def arrive(self, cookie, own_tab="", **more):
        self.connected.add(session := new_token())
        return tab_for(Arrival.of(cookie, own_tab, **more), self.tabs, session)

    def after(self, seconds):
        self.tabs.save_all(time.monotonic() + seconds)


@pytest.fixture(autouse=True)
def own_store(tmp_path, monkeypatch):
    monkeypatch.setenv("BIOCONTROL_CACHE", str(tmp_path))


def named(server, name, folder=None):
    tab = server.visit(folder)
    tab.work.name = name
    tab.save()
    return tab


def with_every_part():
    tab = Server().visit()
    tab.work.name, tab.work.uploads, tab.work.game = "Mine", UPLOADS, Game(FORECAST, RELEASES)
    tab.save()
    return tab


def restarted(tab):
    return Server().visit(tab.folder, tab.name)


def age(folder, days):
    for path in (*folder.path.iterdir(), folder.path):
        os.utime(path, (path.stat().st_mtime - days * 86400,) * 2)


def test_everything_comes_back_after_a_restart_and_only_to_its_browser():
    server, token = Server(), new_token()
    tab = server.visit(browser_folder(token))
    work = tab.work
    work.adopt(load_scenario("preserves"))
    work.plan, work.plans, work.uploads = PLAN, {"First": PLAN}, UPLOADS
    work.game, work.challenge_link = Game(FORECAST, RELEASES), "abc"
    work.sheets = {2027: Sheet(spent=100)}
    server.after(0)
    back = restarted(tab).work
    assert (back.project(), back.game, back.challenge_link) == (work.project(), work.game, "abc")
    assert Server().visit(browser_folder(token)).work.project() == work.project()
    assert server.visit(name=tab.name).is_blank
    assert not any(token in str(path) for path in root().rglob("*"))


@pytest.mark.parametrize("text", ["", "..", "../" + "a" * 29, "a" * 32 + "\n", "A" * 32, "*", "owner", None])
def test_only_a_token_becomes_a_path(text):
    tab = named(Server(), "Mine", browser_folder(token := new_token()))
    with pytest.raises(ValueError, match="not a token"):
        browser_folder(text)
    with pytest.raises(ValueError, match="not a token"):
        tab.folder.read(text, "work")
    assert Server().arrive(f"{token}.{text}.closed", text).work.name == "Mine"


def test_only_what_changed_is_written(monkeypatch):
    written, write = [], WorkFolder.write
    monkeypatch.setattr(WorkFolder, "write", lambda *given: (written.append(given[2]), write(*given)))
    tab = Server().visit()
    tab.save()
    assert not root().exists()
    tab.work.uploads = UPLOADS
    tab.save()
    tab.save()
    tab = restarted(tab)
    tab.save()
    tab.work.change(budgets={"insects": 9000})
    tab.save()
    assert written == [*PARTS, "work"]


def test_two_tabs_keep_their_own_work_on_one_server_or_two():
    server = Server()
    first = named(server, "First")
    second, elsewhere = server.visit(first.folder, first.name), restarted(first)
    assert second.work.name == elsewhere.work.name == "First"
    for tab, name in (second, "Second"), (elsewhere, "Elsewhere"), (first, "First again"):
        tab.work.name = name
        tab.save()
    assert [restarted(tab).work.name for tab in (first, second, elsewhere)] == ["First again", "Second", "Elsewhere"]


def test_a_tab_that_was_cut_off_does_not_share_with_the_one_that_took_over():
    server = Server()
    first = named(server, "First")
    server.connected.remove(session := first.session)
    second = server.visit(first.folder, first.name)
    again = server.tabs.keep_open(first, session)
    again.work.name = "Again"
    again.save()
    assert (second.work.name, restarted(second).work.name, restarted(again).work.name) == ("First", "First", "Again")


def test_a_fork_leaves_the_work_so_far_as_it_is():
    tab = named(Server(), "Mine")
    before = tab.name
    tab.fork()
    tab.work.name = "From a link"
    tab.save()
    assert (tab.folder.read(before, "work").name, restarted(tab).work.name) == ("Mine", "From a link")


@dataclass
class Page:
    """An open page: what it shows, and its tab's name. `tab` is None while the server has not heard from it."""

    shows: str
    name: str
    tab: Tab | None


def refuse_links(*_):
    raise OSError(errno.EPERM, "This disk has no links")


@pytest.mark.parametrize("seed", range(6))
def test_any_sequence_of_edits_tabs_reloads_and_restarts_keeps_every_pages_work(seed, monkeypatch):
    """The model: a page's work changes only by its own edits, and a new page starts from the tab last used."""
    if seed % 3 == 2:
        monkeypatch.setattr(Path, "hardlink_to", refuse_links)
    choose, token, by_owner = random.Random(seed).choice, new_token(), seed % 2 == 0
    folder = owner_folder() if by_owner else browser_folder(token)
    server, pages, kept, cookie, last_used = Server(), [], {}, token, ""

    def use(page):
        nonlocal cookie, last_used
        page.tab = page.tab or server.arrive(cookie, page.name, by_owner=by_owner)
        server.connected.add(page.tab.session)
        assert server.tabs.keep_open(page.tab, page.tab.session) is page.tab
        assert (page.tab.work.name, page.tab.name) == (page.shows, page.name)
        cookie, last_used = f"{token}.{page.name}", page.shows

    def cut_off(page):
        server.connected.discard(page.tab and page.tab.session)

    for step in range(50):
        event = choose(["edit", "edit", "edit", "look", "open", "reload", "close", "crash", "sleep", "wait", "restart"])
        page, event = (choose(pages), event) if pages else (None, "open")
        if event in ("edit", "look"):
            use(page)
        if event == "edit":
            page.tab.work.name = page.shows = last_used = f"Edit {step}"
        if event in ("reload", "close"):
            cookie, last_used = f"{token}.{page.name}.closed", page.shows
        if event in ("reload", "close", "crash"):
            pages.remove(page)
        if event in ("reload", "close", "crash", "sleep"):
            cut_off(page)
        if event in ("reload", "open"):
            tab = server.arrive(cookie, by_owner=by_owner)
            # A blank tab leaves nothing to start from, so the latest work stands in.
            pages.append(Page(last_used or tab.work.name, tab.name, tab))
            use(pages[-1])
            assert event == "open" or not page.shows or tab.name == page.name
        server.after(GRACE_SECONDS + 1 if event == "wait" else 0)
        if event == "restart":
            server = Server()
            for page in pages:
                page.tab = None
        kept |= {page.name: page.shows for page in pages if page.shows}
        assert len({page.name for page in pages}) == len(pages)
        assert {name: folder.read(name, "work").name for name in folder.tabs()} == kept


def test_a_copy_keeps_changes_that_its_original_had_not_yet_saved():
    server = Server()
    first = named(server, "Saved")
    first.work.name = "Not yet saved"
    second = server.visit(first.folder)
    second.save()
    assert restarted(second).work.name == "Not yet saved"


def test_a_link_goes_on_a_copy_even_of_a_closed_tab():
    tab = named(Server(), "Mine", browser_folder(token := new_token()))
    linked = Server().arrive(f"{token}.{tab.name}.closed", by_link=True)
    assert linked.work.name == "Mine"
    linked.work.name = "From a link"
    linked.save()
    assert restarted(tab).work.name == "Mine"


def test_a_visitors_page_keeps_its_work_when_its_browser_has_become_the_owners():
    tab = named(Server(), "Mine", browser_folder(token := new_token()))
    named(Server(), "Newer", owner_folder())
    assert Server().arrive(token, tab.name, by_owner=True).work.name == "Mine"


def test_unchanged_copies_are_listed_once_and_push_out_no_work():
    server = Server()
    old = named(server, "Old")
    age(old.folder, 1)
    new = named(server, "New", old.folder)
    copies = [server.visit(old.folder) for _ in range(folders.MOST_TABS)]
    assert old.folder.twins(new.name) == {copy.name for copy in copies}
    folders.trim(())
    assert (len(old.folder.tabs()), restarted(old).work.name) == (folders.MOST_TABS, "Old")


def test_an_open_tab_keeps_its_files_however_many_others_save():
    server = Server()
    first = named(server, "First")
    for number in range(folders.MOST_TABS + 2):
        other = server.visit(first.folder, first.name)
        other.work.name = str(number)
        server.tabs.close(other)
    server.tabs.trim()
    assert (len(first.folder.tabs()), restarted(first).work.name) == (folders.MOST_TABS + 1, "First")


@pytest.mark.parametrize("part", [*PARTS, "the whole folder"])
def test_an_open_tab_writes_again_whatever_is_deleted(part):
    tab = with_every_part()
    if part in PARTS:
        tab.folder.file(tab.name, part).unlink()
    else:
        shutil.rmtree(root())
    tab.save()
    assert parts_of(restarted(tab).work) == parts_of(tab.work)


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("fault", ["damaged", "newer Biocontrol"])
def test_only_the_file_that_cannot_be_read_is_set_aside(fault, part):
    tab = with_every_part()
    path = tab.folder.file(tab.name, part)
    tables = json.loads(zipfile.ZipFile(io.BytesIO(path.read_bytes())).read("project.json"))
    bad = b"junk" if fault == "damaged" else zipped({"project.json": json.dumps(tables | {"format": 99}).encode()})
    path.write_bytes(bad)
    back = restarted(tab)
    assert parts_of(back.work) == parts_of(tab.work) | {part: parts_of(Workspace())[part]}
    assert fault in back.work.refusal and "set aside" in back.work.refusal
    back.work.name = "New"
    back.save()
    assert [path.read_bytes() for path in back.folder.files_set_aside()] == [bad]
    assert (restarted(tab).work.name, restarted(tab).work.refusal) == ("New", "")


@pytest.mark.parametrize(
    ("where", "error", "words"),
    [
        ((json, "loads"), MemoryError(), "short of memory"),
        ((Path, "read_bytes"), MemoryError(), "short of memory"),
        ((Path, "read_bytes"), PermissionError(13, "In use"), "In use"),
        ((Workspace, "adopt"), InputError("Raise the limit."), "Raise the limit"),
    ],
)
def test_a_healthy_file_stays_when_the_trouble_is_the_computers(monkeypatch, where, error, words):
    def fail(*_):
        raise error

    tab = with_every_part()
    with monkeypatch.context() as patch:
        patch.setattr(*where, fail)
        back = restarted(tab)
    assert words in back.work.refusal and "damaged" not in back.work.refusal
    back.work.name = "New"
    back.save()
    assert not tab.folder.files_set_aside()
    assert parts_of(restarted(tab).work) == parts_of(tab.work)


def test_an_unwritable_folder_is_reported_until_it_is_mended():
    root().write_text("A file in the folder's place")
    tab = named(Server(), "Mine")
    assert tab.trouble and owner_token() == owner_token()
    folders.trim(())
    root().unlink()
    tab.work.name = "Mended"
    tab.save()
    assert (tab.trouble, restarted(tab).work.name) == ("", "Mended")


def test_a_fresh_start_lasts_and_spares_other_tabs():
    server = Server()
    tab = named(server, "Mine")
    other = named(server, "Other", tab.folder)
    tab.work.uploads = UPLOADS
    tab.save()
    tab.replace_work(Workspace())
    assert restarted(tab).is_blank and restarted(other).work.name == "Other"


def test_visitors_work_is_bounded_and_the_owners_is_never_deleted(monkeypatch, fixtures):
    shutil.copytree(fixtures / "kept-work-format-2", root())
    server, earlier = Server(), browser_folder(RELEASED_TOKEN)
    old, new = named(server, "Mine").folder, named(server, "Mine").folder
    for name in "ab":
        named(server, name, owner_folder())
    for folder in (old, owner_folder(), earlier):
        age(folder, 3650)
    monkeypatch.setattr(folders, "MOST_TABS", 1)
    folders.trim(())
    assert [len(folder.tabs()) for folder in (old, new, owner_folder(), earlier)] == [1, 1, 2, 1]
    monkeypatch.setattr(folders, "MOST_BYTES", 1.5 * sum(path.stat().st_size for path in new.path.iterdir()))
    folders.trim(())
    assert [len(folder.tabs()) for folder in (old, new, owner_folder(), earlier)] == [0, 1, 2, 1]


def test_the_owner_needs_the_key_or_the_cookie_and_this_computer():
    for key, cookie in (LAUNCH_KEY, ""), ("", owner_token()):
        assert is_owner(key, cookie, None, "0.0.0.0") and is_owner(key, cookie, "::ffff:127.0.0.1", "::")
        assert is_owner(key, cookie, "192.0.2.1", "192.0.2.1")
        assert not is_owner(key, cookie, "192.0.2.7", "0.0.0.0") and not is_owner(key, cookie, "192.0.2.7", "192.0.2.1")
    for wrong in ("", "é", new_token()):
        assert not is_owner(wrong, wrong, None, "127.0.0.1")
    before = owner_token()
    owner._token_in.cache_clear()
    assert owner_token() == before


def test_work_kept_by_release_6fb4fb9_comes_back_to_its_cookie_and_to_the_owner(fixtures):
    shutil.copytree(fixtures / "kept-work-format-2", root())
    earlier, no_cookie = browser_folder(RELEASED_TOKEN), browser_folder(new_token())
    tab = Server().visit(earlier, *earlier.tabs())
    assert tab.work.project() == read_project("p", (fixtures / "project-format-2-uploads.biocontrol").read_bytes())
    assert (tab.work.game.releases, tab.work.refusal) == ((("r116c079", 2027),), "")
    age(earlier, 800)
    stranger = named(Server(), "A stranger's")
    assert work_to_take_over(no_cookie) == work_to_take_over(earlier) == (earlier, tab.name)
    named(Server(), "Newer", owner_folder())
    assert work_to_take_over(no_cookie) is work_to_take_over(earlier) is None
    age(owner_folder(), 1)
    assert work_to_take_over(stranger.folder) == (stranger.folder, stranger.name)


def test_work_kept_in_format_3_comes_back_whole(fixtures):
    shutil.copytree(fixtures / "kept-work-format-3", root())
    (name,) = owner_folder().tabs()
    saved = {part: owner_folder().read(name, part) for part in PARTS}
    tab = Server().arrive("", by_owner=True)
    work = tab.work
    assert (parts_of(work), work.refusal) == (saved, "")
    assert (work.name, list(work.plans)) == ("Three preserves", ["The plan of 2027", "The plan of 2028"])
    assert (len(work.scenario.preserves.land), len(work.shelved), work.game.scenario.time.releases[1]) == (3, 1, 2031)
    assert work.plan.releases and work.draft == (("42.42991N 76.44901W", 2030),)
    assert [(kind, upload.name) for kind, upload in work.uploads] == [("surveys", "surveys.csv")]
    tab.work.name = "Changed"
    tab.save()
    assert parts_of(restarted(tab).work) == parts_of(tab.work)
    assert {part: owner_folder().read(name, part) for part in PARTS} == saved


def test_a_job_outlasts_a_reload_but_not_a_closed_tab():
    def endless(progress):
        while not threading.Event().wait(0.002):
            progress(0, "")

    server = Server()
    tab = named(server, "Mine")
    ticket = tab.work.tickets["solve"] = Queue(1, 1).submit(endless)
    server.after(10 * GRACE_SECONDS)
    server.connected.clear()
    reloaded = server.visit(tab.folder, tab.name)
    server.connected.clear()
    server.after(GRACE_SECONDS / 2)
    assert reloaded.work.tickets == {"solve": ticket} and ticket in ticket.job.tickets
    server.after(GRACE_SECONDS + 1)
    assert ticket.job.finished.wait(60) and ticket.job.error == "Stopped."
    assert (reloaded.work.tickets, reloaded.work.refusal) == ({}, "")


@pytest.mark.parametrize(
    "end", [lambda server: server.after(GRACE_SECONDS + 1), lambda server: server.tabs.close_all()]
)
def test_a_plan_that_is_finished_as_its_tab_or_the_server_closes_is_kept(end):
    server = Server()
    tab = server.visit()
    ticket = tab.work.tickets["solve"] = Queue(1, 1).submit(lambda progress: PLAN)
    assert ticket.job.finished.wait(60)
    server.connected.clear()
    end(server)
    assert restarted(tab).work.plan == PLAN
