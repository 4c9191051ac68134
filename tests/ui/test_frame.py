import re
import tomllib
from pathlib import Path

from streamlit.testing.v1 import AppTest

from dopt_core import InputError
from dopt_core.figures.theme import INKS
from dopt_core.ui import frame
from dopt_core.ui.text import as_text


def test_running_out_of_memory_is_a_sentence():
    def script():
        from dopt_core.ui.frame import errors_as_sentences

        with errors_as_sentences():
            raise MemoryError

    app = AppTest.from_function(script).run(timeout=60)
    assert not app.exception
    assert [error.value for error in app.error] == [as_text(frame.OUT_OF_MEMORY)]


def test_what_no_page_caught_is_a_sentence_too(monkeypatch):
    shown = []
    monkeypatch.setattr(frame, "show_error", lambda message: shown.append(str(message)))
    assert all(map(frame.show_uncaught, [InputError("Why."), MemoryError(), KeyError("secret")]))
    assert shown == ["Why.", frame.OUT_OF_MEMORY, frame.UNEXPECTED_ERROR]


def test_only_one_module_and_its_script_touch_the_address():
    root = Path(__file__).parents[2]
    sources = [root / "app.py", *root.glob("pages/*.py"), *root.glob("dopt_core/ui/**/*.[pj][ys]")]
    touch = re.compile(r"query.params|switch_page\(|history\.\w+State|location\.(search|href)")
    users = {path.name for path in sources if touch.search(path.read_text(encoding="utf-8"))}
    assert users == {"address.py", "address.js"}


def test_streamlits_theme_has_our_colours():
    config = (Path(__file__).parents[2] / ".streamlit/config.toml").read_text(encoding="utf-8")
    theme = tomllib.loads(config)["theme"]
    options = {
        "text": "textColor",
        "ground": "backgroundColor",
        "panel": "secondaryBackgroundColor",
        "accent": "primaryColor",
    }
    for ink, option in options.items():
        assert INKS[ink] == (theme["light"][option], theme["dark"][option])
