import pytest

from dopt_core.ui import answer


@pytest.fixture
def files(monkeypatch):
    """The downloads that were built, by suffix."""
    made, make = {}, answer.file_content

    def record(plan, suffix):
        made[suffix], warning = make(plan, suffix)
        return made[suffix], warning

    monkeypatch.setattr(answer, "file_content", record)
    return made
