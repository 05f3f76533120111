"""Models that cannot be changed once they are made, so that no cached figure goes stale."""

from abc import ABCMeta
from inspect import Signature, signature
from typing import Any


class _Sealing(ABCMeta):
    def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
        made = super().__call__(*arguments, **keywords)
        # A user's own subclass may keep whatever state it likes.
        vars(made)["_sealed"] = cls.__module__.startswith("xlbercop.")
        return made

    @property
    def __signature__(cls) -> Signature:
        """Let `help` show the arguments of `__init__`, and not those of `__call__` above."""
        found = signature(cls.__init__)  # type: ignore[misc]
        return found.replace(parameters=list(found.parameters.values())[1:])


class Immutable(metaclass=_Sealing):
    """Refuses to set or delete a public attribute after `__init__`. Caches stay private."""

    def __setattr__(self, name: str, value: Any) -> None:
        self._check_open(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self._check_open(name)
        super().__delattr__(name)

    def _check_open(self, name: str) -> None:
        if vars(self).get("_sealed") and not name.startswith("_"):
            kind = type(self).__name__
            raise AttributeError(f"A {kind}'s {name} cannot be changed. Make a new {kind}.")
