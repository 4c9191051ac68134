import pytest

from dopt_core import InputError
from dopt_core.space.factor_blocks import factors_in_text
from dopt_core.space.levels import parse_number

RANGES = [("heat", "150", "200"), ("pH", "5.5", "8")]
LEVELS = [("heat", "150, 175, 200"), ("mix", "A, B")]


@pytest.mark.parametrize(
    ("text", "factors"),
    [
        ("heat\t150\t200\npH\t5,5\t8\n", [RANGES[0], ("pH", "5,5", "8")]),
        ("Factor,Unit,Min,Max\nheat,C,150,200\npH,,5.5,8", RANGES),
        (
            "Name;Low (-1);High (+1)\r\nheat;150;200\r\n\r\npH;5,5;8",
            [RANGES[0], ("pH", "5,5", "8")],
        ),
        ("heat 150 200\npH 5.5 8", RANGES),
        ("heat: 150..200\npH: 5.5..8", [("heat", "150..200"), ("pH", "5.5..8")]),
        ("sep=;\nTrial of May\nNo.;Factor;Low;High\n1;heat;150;200\n2;pH;5.5;8", RANGES),
        ("name,low,high\n,(unit),(unit)\nheat,150,200\npH,5.5,8\nTotal,155.5,208", RANGES),
        ("Factor\t-1\t+1\nheat\t150\t200\npH\t5.5\t8", RANGES),
        ("heat\t150 °C\t200 °C\npH\t5.5%\t8%", RANGES),
        ("name;low;high\na;0,5;1.200", [("a", "0,5", "1200")]),
        ("Name,Low,High,Step\na,1,9,2\nb,1,2,", [("a", "1 to 9 by 2"), ("b", "1", "2")]),
        ("No,Factor,Level 1,Level 2,Level 3\n1,heat,150,175,200\n2,mix,A,B,", LEVELS),
        ("name,low,high\na,10 s,2 min", [("a", "10 s", "2 min")]),
        # The form says what is wrong with these.
        ("name,low,high\na,about 1,2\nb,,3", [("a", "about 1", "2"), ("b", "", "3")]),
        ("factor,levels\nheat,150,175,200\nmix,A,B", LEVELS),
        ("factor\tlevel 1\tlevel 2\tlevel 3\nheat\t150\t175\t200\nmix\tA\tB\t", LEVELS),
        ("heat\t150, 175, 200\nmix\tA, B", LEVELS),
        ("name,low,high\nmix,A,B", LEVELS[1:]),
        # These are candidates.
        ("lot,heat,time\nA,150,200\nB,160,300", []),
        ("A,150,20\nB,160,300", []),
        ("A,1,2\nA,1,3", []),
        ("Wood kind,x,y\nRed oak,1,2\nWhite pine,3,4", []),
        ("x,name,min,max\n1,A,2,3", []),
        ("1,2,3\n4,5,6", []),
        ("", []),
    ],
)
def test_a_block_of_factors_is_told_from_candidates(text, factors):
    found = factors_in_text(text)
    assert [f[:3] if isinstance(f, tuple) else (f.name, f.levels) for f in found] == factors


@pytest.mark.parametrize(
    ("text", "value"), [("5,5", 5.5), (" −0,25 ", -0.25), ("1e-3", 0.001), ("1.500", 1.5)]
)
def test_a_typed_number(text, value):
    assert parse_number(text, "It") == value


@pytest.mark.parametrize("text", ["1,500", "", "5 5", "nan", "1e999", "5,5,5"])
def test_a_number_in_doubt_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text, "It")
