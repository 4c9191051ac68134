"""Where the lessons explain each fate."""

from dopt_core.search.fates import Fate

_ON_THE_SEARCH = {
    Fate.FEASIBILITY: "feasibility",
    Fate.INCUMBENT: "incumbent",
    Fate.BOTH: "spectral",
    Fate.HADAMARD: "hadamard",
    Fate.SPECTRAL: "spectral",
}


def explained_at(fate: Fate) -> str:
    """An address relative to any page's, so that it holds under a base path. Empty if no cause."""
    if fate <= Fate.BRANCHED:
        return ""
    if fate in _ON_THE_SEARCH:
        return f"Branch_and_bound#{_ON_THE_SEARCH[fate]}"
    return f"A_stronger_bound#{fate.name.lower()}"
