"""A problem as polynomials over Q in more variables, and tests that select the true solutions."""

from typing import Any, NamedTuple


class Root(NamedTuple):
    """Of the variables with value**degree = power, the principal branch is meant."""

    value: Any
    power: Any
    degree: int
    source: Any


class Sign(NamedTuple):
    """The variable is real, and positive or else not negative."""

    value: Any
    is_strict: bool
    source: Any


class Known(NamedTuple):
    """What a variable stands for that no unknown moves, and its degree over the earlier ones."""

    value: Any
    degree: int


class Field(NamedTuple):
    """One variable generates all the algebraic constants."""

    generator: Any
    value: Any
    polynomial: tuple[int, ...]  # its minimal one, constant first


class PolynomialForm(NamedTuple):
    unknowns: list[Any]
    reals: set[Any]  # the unknowns that must be real
    angles: dict[Any, tuple[Any, Any]]  # unknowns, by the variables for their cosine and sine
    helpers: list[Any]  # variables for inverses, roots and the sides of inequalities
    knowns: dict[Any, Known]
    parameters: dict[Any, Any]  # by what each stands for
    field: Field | None
    polynomials: list[Any]
    roots: list[Root]
    signs: list[Sign]
    on_angles: list[Any]  # relations in the angles themselves
    integers: set[Any]
    constants: dict[Any, Any]  # algebraic numbers by their variables, until a field replaces them
    relations: dict[Any, Any]  # for some fixed variables, a polynomial in it and no later ones
    related: list[Any]  # the values of parameters, if they are not known to be independent

    def standing_for(self, unknown: Any) -> tuple[Any, ...]:
        return self.angles.get(unknown, (unknown,))

    @property
    def variables(self) -> list[Any]:
        own = (x for unknown in self.unknowns for x in self.standing_for(unknown))
        return [*self.helpers, *reversed(self.knowns), *own]
