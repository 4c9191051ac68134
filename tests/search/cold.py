"""Searches as they are after installing, though the kernels are there."""

from dopt_core.search import compilers, engine, tree_search
from dopt_core.search.warmup import EVERYTHING


class SlowCompiler(compilers.Compiler):
    """Has nothing until the test gives it to `compiled`."""

    def __init__(self, monkeypatch):
        super().__init__()
        self.compiled, self.begun = set(), []
        monkeypatch.setattr(compilers, "_in_use", self)
        for module in (engine, tree_search):
            monkeypatch.setattr(module, "missing", self._missing)

    def finish(self):
        self.compiled |= set(EVERYTHING)

    def begin(self, parts):
        self.begun += parts

    def provide(self, parts):
        return not self._missing(parts) and super().provide(parts)

    def _missing(self, parts):
        return [part for part in parts if part not in self.compiled]
