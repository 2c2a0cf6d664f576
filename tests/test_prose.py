"""Whole lines, as the OEIS has them: what is read, what is named in a warning, what is refused."""

import warnings

import pytest

from pseries_basis import InputError, Recurrence

MOTZKIN = [1, 1, 2, 4, 9, 21, 51, 127]
EQUATIONS = [
    "(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2)",
    "-(n+2)*a(n) +(2*n+1)*a(n-1) +3*(n-1)*a(n-2)=0",
    "(2n+1) a(n-1) + 3(n-1) a(n-2) = a(n) (n+2)",
]


def read(text, initial=None, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sequence = Recurrence(text, initial, **options)
    return sequence, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "line",
    [
        "D-finite with recurrence @.",
        "D-Finite with recurence: @",
        "D-finte with reccurrence @.",
        "D finite wiht @",
        "Conjecture: D-finite with with recurrence relation @.",
        "%F A000000 D-finite: @.",
        "@. - _R. J. Writer_, Nov 24 2012",
        "@ - _Anne van der Writer_ and _Jean-François Other_, Nov 24 2012",
        "@.-_Álvaro Writer_",
        "@ _A. Writer_ Nov 24, 2012.",
        "@ - R. J. Writer, Nov 24 2012",
        "@ - R.J. Writer",
        "@ R. J. Writer, Nov 24 2012",
        "@. Anne Writer",
        "@ \u2013 Anne O'Writer-Smith Jr., 24 November 2012",
        "@. - Anne Writer (a.writer(AT)mail.example.org), Nov 24 2012",
        "@ - Anne Writer <anne@example.org>",
        "@ [From _Anne Writer_, Nov 24 2012]",
        "From _Anne Writer_, Nov 24 2012: @",
        "For n>1 @",
        "@, n = 2, 3, ...",
        "@ for all n",
        "@ if n >= 2.",
        "@. Valid for 1 < n.",
        "@ with initial conditions a(0) = 1 and a(1) = 1",
        "D-finite with recurrence (for n>1): @",
        "a(n) = 1 for n < 2, otherwise @",
        "@ for n>1, a(n)=1 for n=0,1.",
    ],
)
def test_labels_signatures_and_ranges_need_no_warning(line):
    for equation in EQUATIONS:
        sequence, said = read(line.replace("@", equation, 1), [1, 1])
        assert (sequence.terms(8), said) == (MOTZKIN, "")


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("@. (End)", "(End)"),
        ("@.(End)", "(End)"),
        ("@ [Tables, p. 12]", "Tables, p. 12"),
        ("@ [12].", "[12]"),
        ("(2)   @", "(2)"),
        ("(2) @. - _A. Writer_, May 01 2020", "(2)"),
        ("(1) a(n) = A000001(n+1). (2) @", "(2)"),
        ("@, (2)", "(2)"),
        ("@\t(2)", "(2)"),
        ("@ (2.1)", "(2.1)"),
        ("@ (second-order)", "second-order"),
        ("@ - corrected", "corrected"),
        ("@ (Euler, 1765).", "Euler"),
        ("@ for all n in Z.", "n in Z"),
        ("D-finite (order 2) @", "order 2"),
        ("D-finite with 3-term recurrence [not minimal]: @", "not minimal"),
        ("Recurrence 2: @", "2"),
        ("Recurrence for a(n): @", "a(n)"),
        ("Hence @", "Hence"),
        ("@ - see the link", "see the link"),
        ("@ - conjectured by _A. Writer_, proved by _B. Writer_, May 01 2020", "proved"),
        ("@. - _A. Writer_, May 01 2020 [typo fixed by _B. Writer_, May 02 2020]", "typo fixed"),
        ("@; corrected by Anne Writer, May 02 2020", "corrected"),
        ("@. [a(5) corrected for n>0.]", "corrected"),
        ("G.f.: (1-x-sqrt(1-2*x-3*x^2))/(2*x^2). D-finite with recurrence @.", "G.f."),
        ("G.f.: 1/(1-x-x^2*A(x))\n@", "G.f."),
        ("E.g.f.: exp(x)*BesselI(1,2*x)/x; @", "BesselI"),
        ("G.f. A(x) satisfies A(x) = 1 + x*A(x) + x^2*A(x)^2, so @", "A(x)"),
        ("@, a(n) ~ 3^(n+1.5)/(2*sqrt(Pi)*n^(3/2)).", "~"),
        ("@. Limit_{n->oo} a(n+1)/a(n) = 3.", "Limit"),
        ("a(n) = Sum_{k=0..n} C(n,2k)*A000108(k) for n>5; @", "n>5"),
        ("a(n) = a(n-1) + Sum_{k=0..n-2} a(k)*a(n-2-k). D-finite: @.", "Sum_"),
        ("@. 0 = a(n)*(9*a(n+1) + a(n+2)) - a(n+1)^2 for all n in Z.", "a(n+1)^2"),
        ("@. This follows from the equation (1-x)*g'(x) + g(x) = 2 of the g.f.", "follows"),
        ("@. Verified for n <= 1000.", "Verified"),
        ("a(n) is the number of paths of n steps with only even peaks. @.", "paths"),
        ("@. The same recurrence with a(0) = 2 gives A000001.", "A000001"),
        ("Apéry's method gives @ (cf. A000108, https://example.org/a_b).", "Apéry"),
        ("From _A. Writer_, May 01 2020: (Start)\na(n) = A000001(n+1).\n@.\n(End)", "A000001"),
        ("@, or, equivalently, (n+3)*a(n+1) = (2*n+3)*a(n) + 3*n*a(n-1).", "a(n+1)"),
        ("a(n) = 0 for n < 0; @", "n < 0"),
        ("@. [Wrong a(n-2) term and offset corrected by _A. Writer_, May 01 2020]", "corrected"),
        ("A recurrence derived from the g.f.: @.. - _A. Writer, May 01 2020", "derived"),
        ("@ [A&S 22.7.1]. a(n) == A000001(n) (mod 2).", "A&S"),
    ],
)
def test_what_is_dropped_is_named(line, named):
    for equation in EQUATIONS:
        sequence, said = read(line.replace("@", equation), [1, 1])
        assert sequence.terms(8) == MOTZKIN
        assert named in said


@pytest.mark.parametrize(
    "line",
    [
        "@ for even n",
        "@ (n odd)",
        "@ [n prime]",
        "@ if n is a square",
        "@, n not a power of 2",
        "@ when 3|n",
        "@ if n == 1 (mod 3)",
        "@ (mod 7)",
        "@ mod 7",
        "@, gcd(n,6) = 1",
        "@ for n != 5",
        "@ for 1 < n < 9",
        "@ for n = 2, 4, 6, ...",
        "@ for n = 2, 3, ..., 9",
        "@ for k > 4",
        "@ for n in A000040",
        "@ for negative n",
        "@ for large n",
        "@ for squarefree n > 1",
        "@ for every other term",
        "@ (first 10 terms)",
        "@. Here n is a power of 2.",
        "@. [This formula is incorrect. - _A. Writer_]",
        "The partial sums satisfy @",
        "If @, then nothing follows.",
        "@ +- 1",
        "@ - A000108",
        "@ up to sign",
        "@, except a(5) = 0",
        "@, otherwise 0",
        "a(0) = 1, @, otherwise a(n) = 0",
        "@. - _A. Writer_, May 01 2020 [Only for odd indices.]",
        "@. This does not hold at 5.",
        "@. This is true when n is a square.",
        "@. a(n) = 0 if n is prime.",
        "a(n) = 0 for odd n. Otherwise @",
        "With offset 1: @",
        "@, rounded down",
        "@, plus 1",
        "@ times n",
        "@ divided by 2",
        "@ - number of divisors",
        "@ or 3*a(n-1)",
        "@, or 3*a(n-1)",
        "@, + 3",
        "@. - 3*n",
        "@ + 1,000",
        "@ + 0,5*n for n > 1",
        "@ + n.a(n-3)",
        "@ (see below) n",
        "n.@",
        "2 (see below) @",
        "log @",
        "Theorem 2 @",
        "Recurrence - 2*@",
        "a(0) = 3 @",
        "@ n = 2, 3, ...",
        "@, a(0), a(1) = 1, 2",
        "@, a(n) = 3*a(n-1)",
        "b(n) = a(n)/n!, where @",
        "G.f.: 1/(1-x) + @",
    ],
)
def test_what_may_bear_on_the_equation_is_never_dropped(line):
    with pytest.raises(InputError):
        Recurrence(line.replace("@", EQUATIONS[0]), [1, 1])


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("a(n) = c*a(n-1), where c = 3, a(0) = 1", [1, 3, 9]),
        ("Let m = n + 1. Then a(n) = m*a(n-1), a(0) = 1.", [1, 2, 6]),
        ("a(n) = n for n < 3, a(n) = 2*a(n-1) + a(n-2)", [0, 1, 2, 5, 12]),
        ("a(0) = 1; a(n) = 2^n*n! = 2*n*a(n-1) = A000165(n).", [1, 2, 8]),
        ("a(n) - a(n-1) = n^2 = A000290(n), a(0) = 0", [0, 1, 5]),
        ("{a(1) = 1, a(0) = 0, (n+1)*a(n) + a(n+1) - a(n+2)}", [0, 1, 1, 3]),
        ("a(n) = if(n == 0, 1, n == 3, 7, 2*a(n-1) + 1)", [1, 3, 7, 7, 15]),
        ("a(0) = 7, otherwise a(n) = n!", [7, 1, 2, 6]),
    ],
)
def test_the_context_is_understood(text, terms):
    assert read(text)[0].terms(len(terms)) == terms


def test_a_helping_sequence_is_not_taken_for_the_one_meant():
    with pytest.raises(InputError, match="one sequence"):
        Recurrence("a(n) = b(n)/n!. Here b(n) = 2*b(n-1).", [1])


def test_values_from_before_the_offset_extend_the_sequence():
    sequence = Recurrence("a(0) = 1, a(n) = 2*n*a(n-1)", [8, 48], offset=2)
    assert (sequence.offset, sequence.terms(5)) == (0, [1, 2, 8, 48, 384])
    with pytest.raises(InputError, match="contradict"):
        Recurrence("a(0) = 1, a(n) = 2*n*a(n-1)", [9], offset=2)


@pytest.mark.parametrize(
    ("values", "first", "following"),
    [([0, 0, 0, 0, 48, 240], 4, 1440), ([3, 1, 4, 1, 5, 9, 54], 5, 378)],
)
def test_an_equation_may_start_late_if_later_values_confirm_it(values, first, following):
    sequence, said = read("a(n) = n*a(n-1)", values)
    assert sequence.terms(len(values) + 1) == [*values, following]
    assert sequence.holds_from() == first and "fails" in said


@pytest.mark.parametrize(
    "values", [[3, 1, 4, 1, 5, 9], [1, 1, 2, 6, 25, 120, 720, 5040], [1, 4, 6, 4, 1, 0, 0, 0]]
)
def test_a_slip_or_a_tail_of_zeros_is_no_late_start(values):
    with pytest.raises(InputError, match="contradict"):
        Recurrence("a(n) = n*a(n-1)", values)


def test_a_long_equation_is_refused_at_once_and_in_few_words():
    with pytest.raises(InputError, match="limit") as caught:
        Recurrence("a(n) = a(n-1)" + "+n" * 400000)
    assert len(str(caught.value)) < 200
