from pathlib import Path

from dopt_core.search.kernels import compiler


def test_machine_code_is_kept_outside_the_install_folder(monkeypatch, tmp_path):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(compiler.platformdirs, "user_cache_dir", lambda _: str(tmp_path))
    assert Path(compiler._cache_folder()).parent == tmp_path


def test_kernels_compile_where_nothing_can_be_written(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert compiler._cache_folder() is None
    assert compiler.entry_point(lambda x: x + 1)(1) == 2
