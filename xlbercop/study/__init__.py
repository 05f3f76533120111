"""Settings and losses become typed results. Nothing here knows a layout."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xlbercop.study.analysis import Analysis, analyse
    from xlbercop.study.demo import demo_study
    from xlbercop.study.settings import Settings, Study

__all__ = ["Analysis", "Settings", "Study", "analyse", "demo_study"]

# Loaded on first use: `xlbercop --help` reads the list of settings, and must not wait for NumPy.
_HOMES = dict(zip(__all__, ["analysis", "settings", "settings", "analysis", "demo"], strict=True))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
