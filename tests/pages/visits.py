"""The Solve and Design pages under AppTest, with widgets found by their labels."""

import json
import re
import time
from pathlib import Path
from urllib.parse import parse_qs

import plotly.graph_objects as go
from streamlit.testing.v1 import AppTest

from dopt_core.tables.sheets import cell_text
from dopt_core.ui import navigation

ROOT = Path(__file__).parents[2]
SAVED_RUN = ROOT / "tests/planning/fixtures/design-v1.json"
PAGES = {"solve": "pages/8_Solve.py", "design": "pages/9_Design.py"}


def told(app):
    """What the browser was last told: the page's `query`, and any `departure` for another."""
    return json.loads(app.get("bidi_component")[-1].proto.json)


def charts(app):
    """Each is held to Plotly's schema."""
    sent = (json.loads(view.proto.json) for view in app.get("bidi_component"))
    return [go.Figure(data["figure"]) and data["figure"] for data in sent if "figure" in data]


def address(app):
    query = parse_qs(told(app)["query"], keep_blank_values=True)
    return {name: text for name, (text,) in query.items()}


def arrive(app, route, query=""):
    """Go to another page, as the browser does."""
    app.switch_page(next(page.script for page in navigation.PAGES if page.route == route))
    app.query_params.clear()
    app.query_params.update(parse_qs(query, keep_blank_values=True))
    assert not app.run().exception
    return app


def depart(app):
    """Follow the hand-over that the page has asked for."""
    departure = told(app)["departure"]
    return arrive(app, departure["route"], departure["query"])


def let_searches_rest(app):
    deadline = time.monotonic() + 120
    while not all(task.resting for task in app.session_state["jobs.visitor"].tasks()):
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Visit:
    def __init__(self, page, state=(), link=()):
        self.app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
        self.app.switch_page(PAGES[page])
        self.page, self.tab = page, None
        for key, value in {"design proof.pace": "Full speed", **dict(state)}.items():
            self.app.session_state[key] = value
        self.app.query_params.update({"pace": "full", **dict(link)})
        self.run()

    def cross(self, label):
        """Press a button that leads to the other page."""
        self.widget(label).click()
        self.run()
        self.page, self.tab = "design" if self.page == "solve" else "solve", None
        depart(self.app)
        return self

    def run(self):
        if self.tab:  # AppTest does not send back which tab is open.
            self.app.session_state[f"{self.page}.tab"] = self.tab
        assert not self.app.run().exception
        return self

    def widget(self, label):
        kinds = ("number_input", "text_input", "text_area", "selectbox", "file_uploader")
        kinds += ("segmented_control", "pills", "multiselect", "toggle", "button")
        return next(w for kind in kinds for w in getattr(self.app, kind) if w.label == label)

    def enter(self, values):
        for label, value in values.items():
            widget = self.widget(label)
            if widget.type == "text_input":
                value = "" if value is None else cell_text(value)
            widget.set_value(value)
        return self.run()

    def upload(self, content, name="table.csv", label=None):
        data = content.encode() if isinstance(content, str) else content
        return self.enter(
            {label or self.app.file_uploader[0].label: (name, data, "application/octet-stream")}
        )

    def press(self, label):
        self.widget(label).click()
        return self.run().wait()

    def wait(self):
        let_searches_rest(self.app)
        return self.run()

    def open_tab(self, name):
        self.tab = name
        return self.run()

    def text(self, kind):
        """What is shown, without Markdown's escapes."""
        joined = " ".join(item.value for item in getattr(self.app, kind))
        return re.sub(r"\\(.)", r"\1", joined).replace("\u2060", "")

    @property
    def sheet(self):
        """As it reads."""
        return self.app.dataframe[0].value.map(cell_text)
