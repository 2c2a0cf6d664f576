"""
Ground fields: ``QQ`` or a number field, with or without parameters.

Parameters are matched by name and algebraic numbers by their complex value, so any two
such fields have a common extension.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import Any

from sage.rings.fraction_field import FractionField_generic
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.number_field.number_field_base import NumberField as NumberFieldBase
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_element import Polynomial as UnivariatePolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ

from ..deadline import expect_heavy_work
from ..errors import InputError

# Sage ships no type information; these aliases say what is meant.
Ring = Any
Field = Any
Scalar = Any
Algebraic = Any  # an element of QQbar
Polynomial = Any
Rational = Any  # a rational function, or a polynomial

HEAVY_TERMS = 1000


def parameters(field: Field) -> tuple[str, ...]:
    return field.variable_names() if isinstance(field, FractionField_generic) else ()


def constants(field: Field) -> Field:
    """The field without its parameters."""
    return field.base_ring() if parameters(field) else field


def with_parameters(base: Field, names: Iterable[str], index: str | None = "n") -> Field:
    """The field with more parameters. A new one cannot have the name of the ``index``."""
    ordered = sorted({*names, *parameters(base)})
    if index in ordered and index not in parameters(base):
        raise InputError(f"{index} is the index of a sequence here, and cannot be a parameter")
    base = constants(base)
    if not ordered:
        return base
    if base is not QQ and base.variable_name() in ordered:
        base = _number_field(_generator(base), free_name(["alpha", "beta", "theta"], ordered))
    # One parameter gets a univariate ring, which FLINT serves.
    return PolynomialRing(base, ordered[0] if len(ordered) == 1 else ordered).fraction_field()


def field_of(ring: Ring) -> Field:
    """The ground field that holds the elements of a Sage ring."""
    if ring is ZZ or ring is QQ:
        return QQ
    if isinstance(ring, NumberFieldBase) and ring.is_absolute():
        return ring
    if isinstance(ring, FractionField_generic):
        return field_of(ring.ring())
    if isinstance(ring, MPolynomialRing_base) or isinstance(ring.one(), UnivariatePolynomial):
        return with_parameters(field_of(ring.base_ring()), ring.variable_names())
    raise InputError(
        f"cannot compute exactly over {ring}: use rationals, a number field or parameters"
    )


def join(*fields: Field) -> Field:
    """A field that contains all the given ones."""
    if all(field is fields[0] for field in fields):
        return fields[0]
    base = QQ
    for field in map(constants, fields):
        if field is not QQ and field is not base and not _contains(base, field):
            base = field if _contains(field, base) else adjoin(base, _generator(field))
    return with_parameters(base, [name for field in fields for name in parameters(field)], None)


def adjoin(field: Field, number: Algebraic) -> Field:
    """The field extended by an element of ``QQbar``."""
    base = constants(field)
    if _locate(number, base) is not None:
        return field
    if base is not QQ:
        _, _, embedding = number_field_elements_from_algebraics(
            [_generator(base), number], minimal=True
        )
        number = QQbar(embedding(embedding.domain().gen()))
    polynomial = number.minpoly()
    if polynomial.degree() == 2:
        square = polynomial.discriminant().squarefree_part()
        name = "I" if square == -1 else f"sqrt{square}".replace("-", "_")
        extension = QuadraticField(square, name)
    else:
        extension = _number_field(number, "alpha")
    return with_parameters(extension, parameters(field), None)


def _number_field(generator: Algebraic, name: str) -> Field:
    value = AA(generator) if generator.imag() == 0 else generator
    return NumberField(generator.minpoly(), name, embedding=value)


@lru_cache(maxsize=256)
def _generator(field: Field) -> Algebraic:
    """The complex value of a number field's generator; the largest root if it names none."""
    roots = field.polynomial().roots(QQbar, multiplicities=False)
    if field.coerce_embedding() is None:
        return max(roots, key=lambda root: (root.imag() == 0, root.real(), root.imag()))
    return min(roots, key=lambda root: abs(complex(root) - complex(field.gen())))


def complex_value(number: Scalar) -> Algebraic:
    """An element of ``QQ`` or of a number field, in ``QQbar``."""
    if number in QQ:
        return QQbar(QQ(number))
    return number.polynomial()(_generator(number.parent()))


def _locate(number: Algebraic, field: Field) -> Scalar | None:
    roots = number.minpoly().change_ring(field).roots(multiplicities=False)
    return next((root for root in roots if complex_value(root) == number), None)


@lru_cache(maxsize=256)
def _generator_in(source: Field, target: Field) -> Scalar | None:
    return _locate(_generator(source), target)


def _contains(large: Field, small: Field) -> bool:
    return small is QQ or _generator_in(small, large) is not None


def contains(large: Field, small: Field) -> bool:
    return set(parameters(small)) <= set(parameters(large)) and _contains(
        constants(large), constants(small)
    )


def convert(value: Scalar, field: Field) -> Scalar:
    """The value as an element of the field; ``ValueError`` if it does not lie there."""
    source = ZZ if isinstance(value, int) else value.parent()
    if source is field:
        return value
    if source is ZZ or source is QQ:
        return field(value)
    if source is QQbar or source is AA:
        image = _locate(QQbar(value), constants(field))
    elif isinstance(source, NumberFieldBase):
        generator = _generator_in(source, constants(field))
        if generator is None:
            return convert(complex_value(value), field)
        image = value.polynomial()(generator)
    elif isinstance(source, FractionField_generic):
        return convert(value.numerator(), field) / convert(value.denominator(), field)
    else:
        image = field.zero()
        for exponents, coefficient in monomials(value).items():
            term = convert(coefficient, field)
            for name, exponent in zip(source.variable_names(), exponents):
                if exponent:
                    term *= field.gen(parameters(field).index(name)) ** exponent
            image += term
    if image is None:
        raise ValueError(f"{value} does not lie in {field}")
    return field(image)


def watched(p: Polynomial) -> Polynomial:
    """The same polynomial. Nothing interrupts Singular, so a large one moves the call aside."""
    if not isinstance(p, UnivariatePolynomial) and p.number_of_terms() > HEAVY_TERMS:
        expect_heavy_work()
    return p


def tidy(value: Scalar) -> Scalar:
    """
    The same value with a monic denominator.

    With several parameters Sage cancels no constants, so in a loop that feeds its results back
    they double in length at each step.
    """
    if not isinstance(value, FractionFieldElement):
        return value
    top, bottom = watched(value.numerator()), watched(value.denominator())
    if isinstance(bottom, UnivariatePolynomial) or bottom.lc() == 1:
        return value
    scale = ~bottom.lc()
    return type(value)(value.parent(), top * scale, bottom * scale, False, False)


def monomials(polynomial: Polynomial) -> dict[tuple[int, ...], Scalar]:
    if isinstance(polynomial, UnivariatePolynomial):
        return {(i,): c for i, c in enumerate(polynomial.list()) if c}
    return {tuple(e): c for e, c in polynomial.dict().items()}


def as_constant(value: Scalar) -> Scalar | None:
    """The value in the field of constants, or ``None`` if it depends on a parameter."""
    if not parameters(value.parent()):
        return value
    top, bottom = value.numerator(), value.denominator()
    if top.is_constant() and bottom.is_constant():
        return top.constant_coefficient() / bottom.constant_coefficient()
    return None


def as_rational(value: Scalar) -> Scalar | None:
    if isinstance(value, int) or value.parent() in (QQ, ZZ):
        return QQ(value)
    constant = as_constant(value)
    return QQ(constant) if constant is not None and constant in QQ else None


def as_integer(value: Scalar) -> int | None:
    rational = as_rational(value)
    return int(rational) if rational is not None and rational.denominator() == 1 else None


def integer(value: Scalar) -> int:
    """A value that is known to be an integer."""
    return int(ZZ(as_rational(value)))


def rational_part(value: Scalar) -> Scalar:
    """A rational number that grows by 1 when the value does."""
    if parameters(value.parent()):
        monomial, coefficient = max(monomials(value.denominator()).items())
        value = monomials(value.numerator()).get(monomial, QQ.zero()) / coefficient
    return QQ(value) if value.parent() in (QQ, ZZ) else value.list()[0]


def key(value: Scalar) -> Hashable:
    """Equal for equal elements of one field, which Sage 9.5's hash of a fraction is not."""
    if not parameters(value.parent()):
        return value
    lead = max(monomials(value.denominator()).items())[1]
    return value.numerator() / lead, value.denominator() / lead


def equal(a: Scalar, b: Scalar) -> bool:
    """``a == b`` in one field, mostly without the products by which Sage compares fractions."""
    return key(a) == key(b) or a == b


@lru_cache(maxsize=64)
def radicals(field: Field) -> tuple[tuple[int, Scalar], ...] | None:
    """Pairs ``(d, sqrt(d))`` that span a number field over ``QQ``, or ``None`` if none do."""
    squares = [1] + [sub.discriminant().squarefree_part() for sub, _, _ in field.subfields(2)]
    if len(squares) != field.degree():
        return None
    return tuple((int(d), _locate(QQbar(d).sqrt(), field)) for d in squares)


def named_elements(field: Field) -> dict[str, Scalar]:
    """The parameters and the number field's generator, by name."""
    names = dict(zip(parameters(field), field.gens()))
    base = constants(field)
    if base is not QQ:
        names[base.variable_name()] = field(base.gen())
    return names


def free_name(preferred: Iterable[str], taken: Iterable[str]) -> str:
    """The first preferred name that is not taken, lengthened if all are."""
    choices, used = list(preferred), set(taken)
    while all(name in used for name in choices):
        choices = [name + name[0] for name in choices]
    return next(name for name in choices if name not in used)


def inverse_modulo(p: Polynomial, modulus: Polynomial) -> Polynomial:
    """For coprime polynomials. Sage's ``inverse_mod`` tries Singular, then solves a system."""
    unit, inverse, _ = p.xgcd(modulus)
    if unit.degree():
        raise ZeroDivisionError("the polynomials have a common factor")
    return inverse / unit[0] % modulus
