"""What can become of a subproblem. This is also the registry of bounds."""

from enum import IntEnum


class Fate(IntEnum):
    """Every fate after BRANCHED is a cause of fathoming. One that lists the criteria it holds for
    is a bound, and has a module of its name in `kernels/bounds`."""

    meaning: str
    criteria: str

    def __new__(cls, value: int, meaning: str = "", criteria: str = "") -> "Fate":
        fate = int.__new__(cls, value)
        fate._value_, fate.meaning, fate.criteria = value, meaning, criteria
        return fate

    ACTIVE = 0, "It may hold a better design, and waits to be split."
    BRANCHED = 1, "It was split in two: without some row, and with it."
    FEASIBILITY = 2, "At most one design was left, and it did not beat the incumbent."
    INCUMBENT = 3, "One design was left, and it was the best so far."
    BOTH = 4, "The Hadamard and spectral bounds would each have fathomed it."
    HADAMARD = 5, "Fathomed by the bound that credits each row with what it would add alone.", "D"
    SPECTRAL = 6, "Fathomed by the bound that takes the best directions in the free rows.", "D"
    RELAXATION = 7, "Fathomed by the best design that may use fractions of rows.", "DAI"
    FACTORISATION = 8, "Fathomed by a relaxation that counts only the largest eigenvalues.", "D"
    COMPLEMENT = 9, "Fathomed by a bound on the rows that a design would leave out.", "D"
    LINX = 10, "Fathomed by a relaxation that weighs the rows used and those left out at once.", "D"
    PARITY = 11, "Fathomed because this many two-level runs cannot be nearer to orthogonal.", "D"
    BALANCE = 12, "Fathomed because no block design beats one whose pairs meet equally.", "DAI"


FATHOMED = tuple(fate for fate in Fate if fate > Fate.BRANCHED)
BOUNDS = tuple(fate for fate in Fate if fate.criteria)

# Designs are also ruled out without any subproblem being fathomed. Tables by cause have a column
# for each Fate, and then these.
TIGHTENING, SYMMETRY, CAUSES = range(len(Fate), len(Fate) + 3)
