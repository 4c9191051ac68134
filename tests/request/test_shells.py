import pytest

from dopt_core.request.shells import CMD, POWERSHELL, SHELLS


@pytest.mark.parametrize(
    ("word", "powershell", "cmd"),
    [
        ("--runs", "--runs", "--runs"),
        ("plan-2.xlsx", "plan-2.xlsx", "plan-2.xlsx"),
        ("a*b + I(a^2)", "'a*b + I(a^2)'", '"a*b + I(a^2)"'),
        ("1-3,5", "'1-3,5'", '"1-3,5"'),
        ("--model=-1+a.b", "'--model=-1+a.b'", '"--model=-1+a.b"'),
        ("Jo's $`x` & Al’s", "'Jo''s $`x` & Al’’s'", '"Jo\'s $`x` & Al’s"'),
        ("%fat%,salt (g)", "'%fat%,salt (g)'", '^"^%fat^%,salt ^(g^)^"'),
        ('"a, b"&c', "'\"a, b\"&c'", '^"\\^"a, b\\^"^&c^"'),
    ],
)
def test_words_are_quoted_for_windows(word, powershell, cmd):
    assert (SHELLS[POWERSHELL](word), SHELLS[CMD](word)) == (powershell, cmd)
