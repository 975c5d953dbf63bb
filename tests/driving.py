"""A real server on 127.0.0.1 and a real browser, for the tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from urllib.parse import urljoin

import psutil
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from biocontrol.dashboard.frame import MENU

# The first three draw the browser's own address bar, at two seconds of processor time for each window. This list
# replaces Playwright's, so it repeats what we need of that.
UNUSED = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,HttpsUpgrades,PaintHolding,Translate,MediaRouter"
FLAGS = ("--enable-unsafe-swiftshader", "--disable-background-networking", f"--disable-features={UNUSED}")
PATIENCE_MS = 90_000
expect.set_options(timeout=PATIENCE_MS)


def find_chromium():
    return next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(),
            args=[*FLAGS, *flags],
        )
        yield browser
        browser.close()


@contextmanager
def server(script=None, python=sys.executable, folder=None, port=None, **environment):
    """Start the dashboard, or any Streamlit script, and yield its address and its process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(port or probe.getsockname()[1])
    if script:
        command = ["streamlit", "run", str(script), "--server.port", port, "--server.address", "127.0.0.1"]
        command += ["--server.headless", "true", "--browser.gatherUsageStats", "false"]
    else:
        command = ["biocontrol", "app", "--port", port, "--no-browser"]
    process = subprocess.Popen([python, "-m", *command], cwd=folder, env=os.environ | environment)
    address = f"http://127.0.0.1:{port}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(1200):
            try:
                direct.open(f"{address}/_stcore/health", timeout=1).close()
                break
            except OSError:
                assert process.poll() is None, "the server exited"
                time.sleep(0.05)
        yield address, process
    finally:
        if process.poll() is None:
            end(psutil.Process(process.pid))
        process.wait()


def end(process):
    """With its descendants: a server's compilers would go on writing into folders that are about to be deleted."""
    with suppress(psutil.NoSuchProcess):
        process.suspend()
        for child in process.children():
            end(child)
        process.kill()
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.01)


class Runs:
    """Whether a run that the page has asked for is still to end. The page looks idle until the server begins it."""

    def __init__(self, page):
        self.asked = self.begun = False
        page.on("websocket", self._listen)

    def _listen(self, connection):
        connection.on("framesent", self._sent)
        connection.on("framereceived", self._received)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        if message.WhichOneof("type") == "rerun_script" and not message.rerun_script.is_auto_rerun:
            self.asked, self.begun = True, False

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        kind = message.WhichOneof("type")
        self.begun |= kind == "new_session"
        if self.begun and kind == "script_finished" and message.script_finished != message.FINISHED_EARLY_FOR_RERUN:
            self.asked = False


@contextmanager
def visit(browser, url, *, before="", **settings):
    """A page that must raise no error and ask nothing of any other server."""
    page = browser.new_page(**{"viewport": {"width": 1366, "height": 768}} | settings)
    page.set_default_timeout(PATIENCE_MS)
    page.runs = Runs(page)
    faults, own = [], (urljoin(url, "/"), "blob:", "data:")
    page.on("pageerror", lambda error: faults.append(error))
    page.route(lambda asked: not asked.startswith(own), lambda route: (faults.append(route.request.url), route.abort()))
    page.add_init_script(before)
    try:
        page.goto(url)
        yield page
        assert not faults, faults
    finally:
        page.close()


def ready(page, kind="player"):
    root = page.locator(f".bc-{kind}")
    expect(root).to_have_attribute("data-ready", "true")
    return root


def at_rest(root):
    """Wait until a map has drawn nothing for half a second's worth of frames, however slowly they come."""
    root.evaluate("""async (map) => {
      for (let quiet = 0, drawn; quiet < 30; drawn = map.framesDrawn) {
        await new Promise(requestAnimationFrame);
        quiet = map.framesDrawn === drawn ? quiet + 1 : 0;
      }
    }""")


def point(root, patch, panel=0):
    """Where a patch is on the screen."""
    return tuple(root.evaluate("(map, args) => map.patchPoint(...args)", [int(patch), panel]).values())


def settle(page):
    """Wait until the page's script has run, and its elements have replaced their placeholders."""
    # By the page's own clock, which stands still while it is busy. Some controls wait 200 ms before they report.
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done, 250)))")
    until = time.monotonic() + PATIENCE_MS / 1000
    while page.runs.asked:
        assert time.monotonic() < until, "the script did not end"
        page.wait_for_timeout(30)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    # Until then the page still moves, and a button that moves between press and release gets no click.
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)


def solved(page):
    """Wait until the Plan page has its final plan."""
    settle(page)
    expect(page.locator(".st-key-solver, [data-testid=stException]")).to_be_attached()
    assert not page.get_by_test_id("stException").all_inner_texts()
    expect(page.get_by_test_id("stProgress").filter(has_text="…")).to_have_count(0)
    settle(page)


def accessibility_faults(page):
    """Return what axe-core finds against WCAG 2.2 AA, and a missing title.

    Streamlit's list of pages on a phone nests its items wrongly, which we cannot change.
    """
    settle(page)
    # A job that ends reruns the page, which fades it for a moment.
    page.add_style_tag(content="[data-stale] { opacity: 1 !important; }")
    options = {
        "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"],
        "rules": {"page-has-heading-one": {"enabled": True}},
        "resultTypes": ["violations"],
    }
    return [
        (fault["id"], node["html"], node["failureSummary"])
        for fault in Axe().run(page, options=options).response["violations"]
        for node in fault["nodes"]
        if not (fault["id"] in ("list", "listitem") and page.get_by_test_id("stSidebarNav").count())
    ]


def button(page, name):
    return page.get_by_role("button", name=re.compile(rf"^(\w+ icon )?(\w+_\w+ )?{re.escape(name)}$")).locator(
        "visible=true"
    )


def go(page, name):
    group = next(group for group, names in MENU.items() if name.lower() in names)
    if group:
        page.get_by_test_id("stTopNavSection").filter(has_text=group).locator("visible=true").first.click()
    links = page.locator("[data-testid=stTopNavLink], [data-testid=stTopNavDropdownLink]")
    links.filter(has_text=name).locator("visible=true").first.click()
    settle(page)


def tab(page, name):
    settle(page)
    page.get_by_role("tab", name=name).click()
    settle(page)
    expect(page.get_by_role("tabpanel", name=name).get_by_test_id("stElementContainer").first).to_be_attached()


def unfold(page, title):
    settle(page)
    page.locator("summary", has_text=title).click()
    settle(page)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    box.evaluate("box => box.scrollIntoView({block: 'center'})")
    page.wait_for_timeout(400)  # Scrolling closes an open list.
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()
    box.blur()
    settle(page)


def enter(page, label, text):
    box = page.locator(f"input[aria-label='{label}']")
    box.fill(str(text))
    box.press("Enter")
    settle(page)
