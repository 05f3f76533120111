"""Every kind of copula, declared once. Cell blocks, the reference page and studies read this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from numpy.typing import ArrayLike

from xlbercop.copulas.base import Copula
from xlbercop.copulas.bernstein import BernsteinCopula
from xlbercop.copulas.clayton import ClaytonCopula
from xlbercop.copulas.elliptical import GaussianCopula, StudentCopula
from xlbercop.copulas.frank import FrankCopula
from xlbercop.copulas.gumbel import GumbelCopula
from xlbercop.copulas.reference import (
    ComonotonicCopula,
    CountermonotonicCopula,
    IndependenceCopula,
)
from xlbercop.copulas.unity import UnityCopula
from xlbercop.limits import MAX_RISKS
from xlbercop.numerics.checks import float_array


@dataclass(frozen=True)
class CopulaKind:
    """One kind of copula.

    `cells` and `body` name arguments of `model` that it keeps as attributes. Its block has `key`
    and the `cells` in its first row, and the `body` below. `form` holds the arguments that the key
    itself fixes, and `aliases` the other words for it.
    """

    key: str
    model: Any
    cells: tuple[str, ...] = ()
    body: Literal["correlation", "skeleton"] | None = None
    form: Mapping[str, Any] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    risks: range = range(2, MAX_RISKS + 1)

    def fit(self, losses: ArrayLike, **options: Any) -> Copula:
        """Fit to (n, d) losses, ties and all. `options` go to the model's own `fit`."""
        if hasattr(self.model, "fit"):
            return self.model.fit(losses, **self.form, **options)
        return self.model(float_array(losses, "losses").shape[-1])

    def applies(self, dim: int) -> bool:
        """Say whether there is such a copula of this many risks."""
        return dim in self.risks

    def describes(self, copula: Copula) -> bool:
        return type(copula) is self.model and all(
            getattr(copula, name) == value for name, value in self.form.items()
        )


_THETA, _UNITY, _ANY = ("theta", "dim"), ("a", "driver"), range(1, MAX_RISKS + 1)
# fmt: off
COPULA_KINDS = {kind.key: kind for kind in (
    CopulaKind("bernstein", BernsteinCopula, body="skeleton", aliases=("skeleton",)),
    CopulaKind("gaussian", GaussianCopula, body="correlation", aliases=("gauss", "normal")),
    CopulaKind("student", StudentCopula, ("df",), "correlation", aliases=("student t", "t")),
    CopulaKind("negbin", UnityCopula, _UNITY, "skeleton", {"family": "negbin"},
               ("negative binomial",)),
    CopulaKind("poisson", UnityCopula, _UNITY, "skeleton", {"family": "poisson"}),
    CopulaKind("gamma", UnityCopula, _UNITY, "skeleton", {"family": "gamma"}),
    CopulaKind("gumbel", GumbelCopula, _THETA),
    CopulaKind("clayton", ClaytonCopula, _THETA, form={"survival": False}),
    CopulaKind("survival clayton", ClaytonCopula, _THETA, form={"survival": True},
               aliases=("clayton survival",)),
    CopulaKind("frank", FrankCopula, _THETA),
    CopulaKind("independence", IndependenceCopula, ("dim",), aliases=("independent",), risks=_ANY),
    CopulaKind("comonotonic", ComonotonicCopula, ("dim",), aliases=("comonotonicity",), risks=_ANY),
    CopulaKind("countermonotonic", CountermonotonicCopula, ("dim",),
               aliases=("countermonotonicity",), risks=range(2, 3)),
)}
# fmt: on


def kind_named(word: str) -> CopulaKind | None:
    """Return the kind that a word means, whatever its case and spaces, with or without "copula"."""

    def fold(text: str) -> str:
        return "".join(filter(str.isalpha, text.casefold())).removesuffix("copula")

    for kind in COPULA_KINDS.values():
        if fold(word) in map(fold, (kind.key, *kind.aliases)):
            return kind
    return None
