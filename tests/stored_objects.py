"""
One of every public object, and what a user sees of it.

To pin a new format, run ``python tests/stored_objects.py tests/stored/format-N.json.xz`` with the
release that introduces it. Files that exist are never rewritten: for more kinds of object, add a
function here, and give its name after that of a new file.
"""

import base64
import importlib.util
import json
import lzma
import pickle
import sys

import pseries_basis as ps

# isort: split
from sage.rings.number_field.number_field import NumberField
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject
from sage.symbolic.ring import SR

APERY = "(n+1)^2*a(n+1) = (11*n^2+11*n+3)*a(n) + n^2*a(n-1)"
NESTED = "E^3 - (2*x+7)*E^2 + (x^2+6*x+8)*E - (x^2+3*x+2)"


def _taught():
    basis = ps.BinomialBasis()
    difference = lambda p: p(p.parent().gen() + 1) - p  # noqa: E731
    basis.set_compatibility("Delta", (1, 0, 1, lambda j, i, k: -i), difference)
    return basis


def _raised(call):
    try:
        call()
    except Exception as error:
        return error


def sums():
    solve, binomials = ps.definite_sum_solutions, ps.BinomialBasis()
    fibonacci = ps.Recurrence("a(n) = a(n-1) + a(n-2)", [0, 1])
    return {
        "found": ps.find_sum(APERY, [1, 3]),
        "found with a prefactor": ps.find_sum("a(n) = n*a(n-1) + (-1)^n", [1]),
        "found with an offset": ps.find_sum("a(n) = a(n-1) + (n-2)*a(n-2)", [1, 1], 1),
        "found without values": ps.find_sum("n*a(n) = 3*(2*n-1)*a(n-1) - (n-1)*a(n-2)"),
        "closed form": ps.find_sum("(n+1)*a(n) = (4*n-2)*a(n-1)", [1]),
        "terminating": ps.find_sum("n*a(n) = (11-n)*a(n-1)", [1]),
        "Binet": ps.find_sum(fibonacci),
        "conjecture": ps.find_sum([1, 2, 10, 56, 346, 2252, 15184, 104960, 739162, 5280932]),
        "typed": ps.DefiniteSum("binomial(n,k)^3"),
        "typed late": ps.DefiniteSum("n/(n+k)*binomial(n+k,2*k)"),
        "typed short": ps.DefiniteSum("2^n - 3*sum(binomial(n,k)^2, k, 1, n-1)"),
        "typed double": ps.DefiniteSum("binomial(n,k)*binomial(k,j)^3"),
        "typed sequence": ps.DefiniteSum("binomial(n,k)*F(k)", sequences={"F": fibonacci}),
        "typed parameters": ps.DefiniteSum("binomial(n,k)^2*s^k*t^(n-k)"),
        "parameter": solve("(x+2)*E^2 - (2*x+3)*t*E + (x+1)", "binomial(n+k,2*k)")[0],
        "square root": solve("E^2 - E - 1", binomials)[0],
        "cube root": solve("E^3 - E - 1", binomials)[0],
        "nested": solve(NESTED, ["binomial(n,k)", "binomial(n,k)^2"], depth=2)[0],
        "particular": solve("a(n+1) - 2*a(n) = 1 - n", binomials).particular,
        "unnamed": solve("a(n+1) = n*a(n) + 1", "binomial(n,k)^2", coupled=True).particular,
        "q-sum": solve("E - 1 - q^n", ps.QBinomialBasis())[0],
        "formal": solve("Dx - 2", ps.HermiteBasis())[0],
    }


def bases():
    return [
        ps.PowerBasis(2, 1),
        ps.FallingBasis(1, 0, -1),
        ps.BinomialBasis(2, "t"),
        ps.GeneralizedBinomial(1, 1, 0, 2, 1),
        ps.ProductBasis([ps.BinomialBasis()] * 2),
        ps.SievedBasis([ps.BinomialBasis(), ps.GeneralizedBinomial(1, 1, 0, 2, 0)], [1, 0, 1]),
        ps.FactorialBasis(roots=["k", "-k - 1"], leading="1/n!"),
        ps.BinomialBasis().in_sections(2),
        ps.QBinomialBasis(),
        ps.QPowerBasis(),
        ps.HermiteBasis(),
        ps.LaguerreBasis("a"),
        ps.JacobiBasis(1, 2),
        ps.GegenbauerBasis(2),
        ps.LegendreBasis(),
        ps.ChebyshevTBasis(),
        ps.ChebyshevUBasis(),
        ps.OrthoBasis(2, 0, "2*n"),
        ps.BesselBasis(),
        ps.ExponentialBasis(),
        ps.FunctionalBasis("sin(x)"),
    ]


def objects():
    solve, binomials = ps.definite_sum_solutions, ps.BinomialBasis()
    short = binomials.expand("x^2")
    (endless,) = solve("E - (x + 1)", binomials).series()
    found = {f"sum, {name}": value for name, value in sums().items()}
    # A sum that has been used carries its caches into the pickle.
    for name, value in sums().items():
        found[f"used sum, {name}"] = value
        if value.proved:
            found[f"proof, {name}"] = value.proof()
            value.annihilator()
        str(value)
    found |= {f"basis, {basis}": basis for basis in bases()}
    return found | {
        "basis, taught": _taught(),
        "recurrence": ps.Recurrence(APERY, [1, 3]),
        "recurrence, open": ps.Recurrence(APERY),
        "recurrence, inhomogeneous": ps.Recurrence("b(m) = m*b(m-1) + binomial(3,m)/m", [1]),
        "recurrence, singular": ps.Recurrence("(n-5)*(a(n) - 2*a(n-1)) = 0", {0: 1, 5: 7}),
        "recurrence, q": ps.Recurrence("a(n+1) = (1 + q^n)*a(n)", [1]),
        "recurrence, sqrt": ps.Recurrence("a(n) = sqrt(2)*a(n-1) + t", [1], 2),
        "operator": binomials.recurrence("x*E - t"),
        "matrix": ps.ProductBasis([binomials] * 2).recurrence("x"),
        "compatibility": ps.ChebyshevTBasis().compatibility("x"),
        "series, finite": short,
        "series, solution": endless,
        "series, arithmetic": 2 * endless * short - endless,
        "series, of a sum": ps.DefiniteSum("2^k*binomial(n,k)").series(),
        "series, of a recurrence": binomials.expand(ps.Recurrence(APERY, [1, 3])),
        "series, Bessel": ps.BesselBasis().expand("x"),
        "solutions": solve("E^2 - 5*E + 6", binomials),
        "solutions, none": solve("E^2 - x*E - 1", binomials),
        "solutions, particular": solve("a(n+1) - 2*a(n) = 1 - n", binomials),
        "solutions, coupled": solve("Dx^2 + 4", ps.HermiteBasis(), coupled=True),
        "factors": ps.factor_operator("E^2 - 5*E + 6", binomials),
        "second solution": ps.DefiniteSum("factorial(k)*binomial(n,k)^2").second_solution(),
        "proof, identity": ps.prove_identity("binomial(n,k)^2", "binomial(2*n,n)"),
        "proof, recurrences": ps.prove_identity("a(0)=1, a(n)=2a(n-1)", "b(0)=1, b(n+1)=2b(n)"),
        "counterexample": ps.prove_identity("binomial(n,k)^3", "binomial(2*n,n)"),
        "grammar": ps.Grammar(max_power=2, kernels=["binomial(n,k)"], bases=[1, "1/2"]),
        "error, input": _raised(lambda: ps.Recurrence("a(n) = 0.5*a(n-1)")),
        "error, compatible": _raised(lambda: ps.PowerBasis().compatibility("E")),
        "error, few terms": _raised(lambda: ps.find_sum([1, 2])),
        "error, proof": _raised(lambda: ps.check_proof(None)),
    }


def squares(k):
    """A function of the user's."""
    return k**2


def damped(k):
    x = SR.var("x")
    return x**k * x.exp()


def _unused_series():
    binomials, fibonacci = ps.BinomialBasis(), ps.Recurrence("a(n) = a(n-1) + a(n-2)", [0, 1])
    y, wider = binomials.series(squares), ps.BinomialBasis().series(["t"]).parent()
    return {
        "function": y,
        "in a larger field": wider(y),
        "image": y.apply("x*E - t"),
        "section": y.sections(3)[1],
        "interlacing": y.interlace(-y, binomials.series([1, 2])),
        "recurrence as coefficients": binomials.series(fibonacci),
        "method as coefficients": binomials.series(binomials.cn()),
        "sum as values": binomials.expand(ps.DefiniteSum("binomial(n,k)^2")),
        "zero": ps.LegendreBasis().zero(),
        "q": ps.QBinomialBasis().series(squares).apply("E"),
        "taught": _taught().series(squares).apply("Delta"),
        "Bessel product": ps.BesselBasis().expand("x") * ps.BesselBasis().expand("cos(x)"),
        "powers": ps.FunctionalBasis("t*sin(x)").expand("x"),
        "order basis": ps.OrderBasis(damped).expand("x"),
        "formal sum": ps.definite_sum_solutions("Dx - 2", ps.HermiteBasis())[0].series(),
    }


def _rarer_sums():
    solve, binomials = ps.definite_sum_solutions, ps.BinomialBasis()
    root = NumberField(QQ["y"]([-2, 0, 0, 1]), "r").gen()
    motzkin = "(n+2)*E^2 - (2*n+3)*E - 3*(n+1)"
    return {
        "shifted": ps.find_sum(
            "(n-2)^2*a(n) = (7*n^2-35*n+44)*a(n-1) + 8*(n-3)^2*a(n-2)", [1, 2], 2
        ),
        "rational prefactor": ps.find_sum("(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2)", [1, 1]),
        "zero": ps.find_sum("a(n) = n*a(n-1)", [0]),
        "complex": solve("E^2 + 1", binomials)[0],
        "interlaced": solve(motzkin, binomials, coupled=True)[0],
        "own number field": solve("E - 3", ps.BinomialBasis(1, 0).series([root]).parent())[0],
        "two parameters": solve("E - s - t", binomials)[0],
        "root and parameter": solve("E - sqrt(2)*t", binomials)[0],
        "q with a parameter": solve("E - 1 - t*q^n", ps.QBinomialBasis())[0],
        "q particular": solve("a(n+1) - a(n) = q^n", ps.QBinomialBasis()).particular,
        "rescaled basis": solve("E - 4", "2^n" * ps.BinomialBasis(2, 1))[0],
        "formal, no end": solve("E - 2", ps.BinomialBasis(1, "1/2"))[0],
        "formal, powers": solve("Dx - 1", ps.ExponentialBasis())[0],
        "formal, Bessel": solve("Dx^2 + 1", ps.BesselBasis())[0],
        "typed triple": ps.DefiniteSum(
            "binomial(n,k)*binomial(k,j)*binomial(j,i)^2",
            [("k", 0, "n"), ("j", 0, "k"), ("i", 0, "j")],
        ),
        "typed with floor": ps.DefiniteSum("sum(binomial(n,2*k)*2^k, k, 0, floor(n/2))"),
        "typed negative": ps.DefiniteSum(
            "-sum(binomial(n,k)^2, k, 0, n) - sum(-k*binomial(n,k), k, 0, n)"
        ),
        "typed product": ps.DefiniteSum("binomial(n,k)*product(j^2 + 1, j, 1, k)"),
    }


def _from_ore_algebra():
    from ore_algebra import OreAlgebra

    m = QQ["m"].gen()
    S = OreAlgebra(QQ["m"], "Sm").gen()
    L = (S - 2) * (S - m - 1)
    return {
        "recurrence": ps.Recurrence(L, [1, 1]),
        "solutions": ps.definite_sum_solutions(S**2 - 5 * S + 6, ps.BinomialBasis()),
        "sum": ps.find_sum(S - 2 * m - 2, [1]),
        "factors": ps.factor_operator(S**2 - 5 * S + 6, ps.BinomialBasis()),
    }


def rarer_objects():
    solve, binomials = ps.definite_sum_solutions, ps.BinomialBasis()
    found = {f"series, {name}": y for name, y in _unused_series().items()}
    for name, y in _unused_series().items():
        found[f"used series, {name}"] = y
        y[:3]
    found |= {f"sum, {name}": value for name, value in _rarer_sums().items()}
    for name, value in _rarer_sums().items():
        found[f"used sum, {name}"] = value
        if value.proved:
            found[f"proof, {name}"] = value.proof()
        str(value)
    if importlib.util.find_spec("ore_algebra"):
        found |= {f"ore_algebra, {name}": value for name, value in _from_ore_algebra().items()}
    second = ps.DefiniteSum("2^k*binomial(n,k)*binomial(n,k+1)").second_solution()
    second(9)
    shared = binomials.series(squares)
    return found | {
        "leading coefficients": ps.BinomialBasis(2, "t").cn(),
        "roots": ps.GeneralizedBinomial(1, 1, 0, 2, 0).root_sequence(),
        "method of a basis": ps.HermiteBasis().element,
        "method of a sum": ps.DefiniteSum("binomial(n,k)^2").terms,
        "alpha": ps.ChebyshevTBasis().compatibility("x").alpha,
        "compatibility, q": ps.PowerBasis().compatibility("Q"),
        "basis, order": ps.OrderBasis(damped),
        "basis, taught and rescaled": "1/n!" * _taught(),
        "basis, probabilists": ps.HermiteBasis(probabilists=True),
        "basis, number field": ps.BinomialBasis(1, "sqrt(2) + sqrt(3)"),
        "operator ring": binomials.recurrence("E").parent(),
        "operator, q": ps.QBinomialBasis().recurrence("E - q^n"),
        "operator, fractions": ps.JacobiBasis("a", "b").recurrence("x"),
        "recurrence, typed side": ps.Recurrence("a(n) = a(n-1) + binomial(2*n-4, n-1)/(n+1)", [1]),
        "recurrence, late": ps.Recurrence("a(n) = 2*a(n-1) for n > 2", [5, 7, 1]),
        "recurrence, of coefficients": binomials.coefficients_of(ps.Recurrence(APERY, [1, 3])),
        "recurrence, of a sum": ps.DefiniteSum("binomial(n,k)^3").sequence(),
        "solutions, q": solve("E - 1 - q^n", ps.QBinomialBasis()),
        "solutions, three sections": solve("E - 2", "binomial(n,k)^3", coupled=True),
        "solutions, nested": solve(NESTED, ["binomial(n,k)", "binomial(n,k)^2"], depth=2),
        "second solution, used": second,
        "counterexample, parameter": ps.prove_identity("t^k*binomial(n,k)", "(1 + t)^n + n*(n-1)"),
        "grammar, default": ps.Grammar(),
        "grammar, prefactors": ps.Grammar(prefactors=["1/(n+1)", 1]),
        "list": [binomials, shared, shared + shared, shared],
        "error, none found": _raised(lambda: ps.find_sum(APERY, [1, 7], timeout=0)),
    }


def _algebraic(step):
    """The coefficients of the series with ``y = step(x, y)``."""
    x = PowerSeriesRing(QQ, "x").gen()
    y = x.add_bigoh(1)
    for _ in range(100):
        y = step(x, y).add_bigoh(100)
    return ps.Recurrence(ps.find_sum(y.padded_list(100)).annihilator(), y.padded_list(12))


def _later_sums():
    from pseries_basis.finding.generating.route import arguments
    from pseries_basis.sums.claim import Claim

    cubic = _algebraic(lambda x, y: x + x**2 + y**3)
    find, typed = ps.find_sum, ps.DefiniteSum
    return {
        "generating function": find("(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2)", [1, 1]),
        "constant coefficients": find("a(n) = a(n-1) + a(n-3)", [1, 1, 1]),
        "Lagrange": find(_algebraic(lambda x, y: x * (1 + y + y**2 + y**3))),
        "genus 1": typed(Claim(next(arguments(cubic, 6)))),
        "partial sums": find("(n+1)*a(n+1) = (2*n+1)*a(n) - n*a(n-1)", [0, 1]),
        "sums of a sum": find(typed("sum(sum(binomial(k,j)^3, j, 0, k)/k!, k, 0, n)").sequence()),
        "by residue": find("(n+2)*a(n+2) = 4*(n+1)*a(n)", [1, 3]),
        "total": find("a(n) = (n+1)*a(n-1) - (n-1)*a(n-2) + 2^n", [1, 5]),
        "any summand": find("a(n) = n*a(n-1) + a(n-2)", [0, 1]),
        "partial row": typed("sum(binomial(3*n,k), k, 0, n)"),
        "harmonic": typed("sum(binomial(n,k)*harmonic_number(k), k, 0, n)"),
        "product of sums": typed("sum(binomial(n,k)^2, k, 0, n)*sum(1/k, k, 1, n)"),
        "constants in the field": typed("sum(binomial(n,k)*gamma(b+k)*2^(m+k), k, 0, n)"),
        "own variable": typed("sum(binomial(r,k)*binomial(n,k), k, 0, r)", variable="r"),
        "closed form of a sum": typed("sum(k*binomial(n,k)^2, k, 0, n)").closed_form(),
    }


def later_objects():
    """What format 2 was the first to hold."""
    found = {}
    for name, value in _later_sums().items():
        found[f"sum, {name}"] = value
        if value.proved:
            found[f"proof, {name}"] = value.proof()
    return found | {
        "solutions, no basis": ps.definite_sum_solutions("(E - n - 1)*(E - 2)"),
        "solutions, kernel": ps.definite_sum_solutions("E^2 - E - 1", "binomial(n-k,k)"),
        "proof, late identity": ps.prove_identity(
            "sum((-1)^k*binomial(n,k), k, 0, n) = 0", start=1
        ),
        "counterexample, early": ps.prove_identity("sum((-1)^k*binomial(n,k), k, 0, n) = 0"),
        "error, no telescoper": _raised(
            lambda: ps.DefiniteSum("sum(1/(n^2+k^2+1), k, 0, n)").proof()
        ),
    }


def current_objects():
    """Caches are no longer stored, and methods are Python's affair, so those cases are left out."""
    found = objects() | {f"{name} (rarer)": value for name, value in rarer_objects().items()}
    found |= {f"{name} (later)": value for name, value in later_objects().items()}
    left_out = ("used ", "method of", "proof, unnamed")
    return {name: value for name, value in found.items() if not name.startswith(left_out)}


def seen(value):
    """Plain data that must be the same in every release. A formula's wording need not be."""
    if isinstance(value, ps.DefiniteSum):
        values = value.series()[:8] if value.formal else value.terms(8)
        return [value.valid_from, value.proved, sorted(value.as_dict()), list(map(str, values))]
    if isinstance(value, ps.Proof):
        return [ps.check_proof(value), value.valid_from, list(map(str, value.initial_values))]
    if isinstance(value, ps.Recurrence):
        values = value.terms(8) if "with" in str(value) else []
        return [str(value.operator()), value.holds_from(), list(map(str, values))]
    if isinstance(value, ps.Basis):
        return [str(value), type(value).__name__, list(map(str, value[:4]))]
    if isinstance(value, ps.Series):
        return [str(value.parent()), list(map(str, value[:8]))]
    if isinstance(value, ps.Solutions):
        if _raised(value.series):
            return [list(map(seen, [*value, value.particular])), value.complete]
        parts = [*value, *value.series(), value.particular]
        return [list(map(seen, parts)), str(value.recurrences())]
    if isinstance(value, ps.OperatorFactors):
        return [str(value), str(value.lclm), list(map(seen, value.sums))]
    if isinstance(value, ps.SecondSolution):
        return [str(value(value.valid_from + i)) for i in range(6)]
    if isinstance(value, ps.Compatibility):
        return [str(value), [str(value.alpha(0, 1, k)) for k in range(3)]]
    if isinstance(value, ps.Counterexample):
        return [value.n, str(value.left), str(value.right)]
    if isinstance(value, ps.Grammar):
        return [value.max_power, list(value.kernels or ()), list(value.bases or ())]
    if isinstance(value, list):
        return list(map(seen, value))
    if callable(value) and not isinstance(value, SageObject):
        is_alpha = "alpha" in repr(value)
        return [str(value(0, 1, i) if is_alpha else value(i)) for i in range(4)]
    return [type(value).__name__, str(value)]


def record(value):
    """In format 1, Sage's own form of a pickle was kept too."""
    data = pickle.dumps(value)
    return {"pickle": base64.b64encode(data).decode(), "seen": seen(pickle.loads(data))}


def write(path, maker="current_objects"):
    records = {name: record(value) for name, value in globals()[maker]().items()}
    with lzma.open(path, "xt") as file:
        json.dump(records, file)


if __name__ == "__main__":
    # Under its own name, so that a pickle finds the functions here again.
    import stored_objects

    stored_objects.write(*sys.argv[1:])
