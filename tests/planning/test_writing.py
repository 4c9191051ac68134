import errno
import os
import shutil
import stat
import threading
from pathlib import Path

import openpyxl
import pytest

import dopt_core
from dopt_core import InputError
from dopt_core.planning import untouched

FORMATS = ["csv", "xlsx", "json"]
FACTORS = {"heat": [150, 175, 200], "salt": ["low", "high"]}


def write(path, runs=4):
    return dopt_core.design(FACTORS, runs, output=path)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def raising(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


def fill_the_disk(patch, share, files_spared=0):
    """A new file takes a share of its bytes, and then the disk is full."""
    spared = iter(range(files_spared))

    def copy(source, target):
        data = source.read()
        if next(spared, None) is not None:
            return target.write(data)
        target.write(data[: int(share * len(data))])
        return raising(errno.ENOSPC)()

    patch.setattr(shutil, "copyfileobj", copy)


def deny_new_files(patch):
    opener = Path.open

    def denying(path, mode="r", *rest, **options):
        return raising(errno.EACCES)() if "x" in mode else opener(path, mode, *rest, **options)

    patch.setattr(Path, "open", denying)


FAILURES = {
    "first byte": lambda patch: fill_the_disk(patch, 0),
    "half way": lambda patch: fill_the_disk(patch, 0.5),
    "last byte": lambda patch: fill_the_disk(patch, 0.9999),
    "flush": lambda patch: patch.setattr(os, "fsync", raising(errno.EIO)),
    "rename": lambda patch: patch.setattr(Path, "replace", raising(errno.EIO)),
    "in place": lambda patch: (
        deny_new_files(patch),
        patch.setattr(os, "fsync", raising(errno.EIO)),
    ),
}


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("typed", [b"", b" "])
def test_a_failed_write_leaves_the_old_file_and_the_plan(tmp_path, suffix, failure, typed):
    write(path := tmp_path / f"sheet.{suffix}", 12)
    path.write_bytes(path.read_bytes() + typed)
    before = contents(tmp_path)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(InputError, match="Cannot w") as info:
        FAILURES[failure](patch)
        write(path)
    assert contents(tmp_path) == before
    assert len(info.value.plan.sheet) == 4 and info.value.result.status == "optimal"


def test_a_sheet_that_cannot_be_kept_is_not_replaced(tmp_path, monkeypatch):
    (path := tmp_path / "sheet.csv").write_text("weeks of results")
    fill_the_disk(monkeypatch, 0.5, files_spared=1)
    with pytest.raises(InputError, match="No space"):
        write(path)
    assert contents(tmp_path) == {"sheet.csv": b"weeks of results"}


def type_into(path, cell, value):
    book = openpyxl.load_workbook(path)
    book.active[cell] = value
    book.save(path)


@pytest.mark.parametrize(
    ("suffix", "edit"),
    [
        ("xlsx", lambda path: type_into(path, "D2", 41.5)),
        ("xlsx", lambda path: type_into(path, "B2", 151)),
        ("csv", lambda path: path.write_text(path.read_text().replace("low\n", "low,41.5\n"))),
        ("csv", lambda path: path.write_bytes(path.read_bytes().replace(b"150", b"151"))),
        ("json", lambda path: path.write_text('{"not": "ours"}')),
    ],
)
def test_each_edited_file_is_kept_and_named(tmp_path, suffix, edit):
    write(path := tmp_path / f"sheet.{suffix}")
    edited = {}
    for number in (1, 2):
        edit(path)
        edited[name := f"sheet-old-{number}.{suffix}"] = path.read_bytes()
        assert any(name in warning for warning in write(path, 4 + number).result.warnings)
    assert contents(tmp_path) == edited | {path.name: path.read_bytes()}


@pytest.mark.parametrize("suffix", FORMATS)
def test_an_untouched_or_empty_file_is_just_replaced(tmp_path, suffix):
    (path := tmp_path / f"sheet.{suffix}").touch()
    versions = {write(path, runs) and path.read_bytes() for runs in (4, 5, 6)}
    assert len(versions) == 3 and list(tmp_path.iterdir()) == [path]


def test_with_nowhere_to_remember_a_file_it_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(untouched.platformdirs, "user_state_dir", lambda _: __file__)
    for runs in (4, 4, 5):
        write(tmp_path / "sheet.csv", runs)
    assert set(contents(tmp_path)) == {"sheet.csv", "sheet-old-1.csv"}


def test_a_workbook_that_is_open_in_excel_stays_and_the_design_goes_beside_it(
    tmp_path, monkeypatch
):
    write(path := tmp_path / "sheet.xlsx")
    type_into(path, "D2", 41.5)
    before, rename = path.read_bytes(), Path.replace
    monkeypatch.setattr(
        Path,
        "replace",
        lambda old, new: raising(errno.EACCES)() if new == path else rename(old, new),
    )
    with pytest.raises(InputError, match=r"open in another program.*sheet-new-1\.xlsx"):
        write(path, 6)
    assert path.read_bytes() == before and len(contents(tmp_path)) == 2
    assert openpyxl.load_workbook(tmp_path / "sheet-new-1.xlsx").active.max_row == 7


@pytest.mark.parametrize(
    "obstacle", [deny_new_files, lambda patch: patch.setattr(Path, "replace", raising(errno.EBUSY))]
)
def test_a_file_that_cannot_be_renamed_over_is_written_in_place(tmp_path, monkeypatch, obstacle):
    write(path := tmp_path / "sheet.csv", 12)
    obstacle(monkeypatch)
    write(path)
    assert len(path.read_text().splitlines()) == 5 and list(tmp_path.iterdir()) == [path]


def test_a_read_only_place_is_refused_before_the_search(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(InputError, match="its folder is read-only") as info:
        write(tmp_path / "sheet.csv")
    assert not hasattr(info.value, "plan")


def test_a_link_and_a_mode_outlast_the_write(tmp_path):
    write(real := tmp_path / "real.csv", 12)
    real.chmod(0o640)
    (link := tmp_path / "link.csv").symlink_to(real)
    write(link)
    assert link.is_symlink() and len(real.read_text().splitlines()) == 5
    assert stat.S_IMODE(real.stat().st_mode) == 0o640


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    read = []
    reader = threading.Thread(target=lambda: read.extend(pipe.read_text().splitlines()))
    reader.start()
    write(pipe)
    reader.join()
    assert pipe.is_fifo() and len(read) == 5
