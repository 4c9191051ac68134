import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Otherwise a cold cache would have the interpreter tested, and processes left behind.
os.environ["DOPT_COMPILE"] = "first"

BROWSER_TESTS = Path(__file__).with_name("browser")


def pytest_configure(config):
    # Otherwise xdist starts the files with the most tests first, and so the browser's last.
    config.option.loadscopereorder = False


@pytest.hookimpl(tryfirst=True)  # before `-m` reads the marks
def pytest_collection_modifyitems(items):
    """Long files go first, so that short ones even out the workers at the end."""
    for item in items:
        if item.path.is_relative_to(BROWSER_TESTS):
            item.add_marker(pytest.mark.slow)
    long_files = {item.path for item in items if item.get_closest_marker("slow")}
    # Stable, and by whole files: tests that share a module's fixture keep their order.
    items.sort(
        key=lambda item: (not item.path.is_relative_to(BROWSER_TESTS), item.path not in long_files)
    )


@pytest.fixture(scope="session", autouse=True)
def _own_state_folder(tmp_path_factory):
    """The digests of the sheets that tests write stay out of the developer's home."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data: DOPT_SHARED, or `shared` beside the checkout."""
    folder = Path(os.environ.get("DOPT_SHARED", Path(__file__).parents[2] / "shared"))
    if not folder.is_dir():
        pytest.skip("the folder of outside data is absent; set DOPT_SHARED")
    return folder
