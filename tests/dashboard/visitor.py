"""A visitor to one page, through Streamlit's own test harness."""

from streamlit.testing.v1 import AppTest

from biocontrol.dashboard.autosave.folders import new_token
from biocontrol.dashboard.widgets.text import plain
from biocontrol.dashboard.workspace import AFTER_A_PLAN, Workspace
from biocontrol.paths import ROOT

CONTROLS = (
    "button",
    "selectbox",
    "multiselect",
    "number_input",
    "slider",
    "select_slider",
    "toggle",
    "checkbox",
    "text_input",
    "button_group",
)


class Visitor:
    def __init__(self, page, work=None, kept=None, token=None, **query):
        """`kept` is the state of tabs and folds, which the harness forgets between runs."""
        self.app, self.kept = AppTest.from_file(ROOT / "pages" / f"{page}.py", default_timeout=120), kept or {}
        self.app.session_state["token without a browser"] = token or new_token()
        self.work = self.app.session_state["workspace"] = work or Workspace()
        self.app.session_state["framed"] = True
        self.app.query_params.update(query)
        self.run()

    def run(self):
        for key, value in self.kept.items():
            self.app.session_state[key] = value
        assert not self.app.run().exception

    def control(self, label):
        return next(one for kind in CONTROLS for one in self.app.get(kind) if one.label == label)

    def set(self, label, value):
        self.control(label).set_value(value)
        self.run()

    def press(self, label):
        self.set(label, True)
        self.wait()

    def wait(self):
        for purpose, ticket in list(self.work.tickets.items()):
            assert purpose in AFTER_A_PLAN or ticket.job.finished.wait(120)
        self.run()

    def wait_for(self, purpose):
        assert self.work.tickets[purpose].job.finished.wait(120)
        self.run()

    def says(self, words, kind="markdown"):
        texts = [element.value for element in self.app.get(kind)]
        return any(words in text or plain(words) in text for text in texts)
