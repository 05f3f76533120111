"""pywin32's part, played on any system: xlwings' Windows code talks to pyopenvba's Excel."""

import atexit
import ctypes
import datetime
import importlib
import sys
from contextlib import contextmanager
from types import SimpleNamespace
from unittest import mock

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import (
    EMPTY,
    MISSING,
    NOTHING,
    VBAArray,
    VBADate,
    VBAErrorValue,
    VBAInt,
)

from xlbercop.hosts import excel

RANGE_INTERFACE = "{00020846-0000-0000-C000-000000000046}"
EXCEL_PROCESS = 4711
ERROR_BASE = -2146828288  # 0x800A0000
PARAMETER_NOT_FOUND = -2147352572


class ComError(Exception):
    pass


def to_python(value):
    """Convert a VARIANT as pywin32 does."""
    if value is EMPTY or value is NOTHING:
        return None
    if value is MISSING:
        return PARAMETER_NOT_FOUND
    if isinstance(value, VBAErrorValue):
        return ERROR_BASE + value.number
    if isinstance(value, VBAInt):
        return int(value)
    if isinstance(value, VBADate):
        return value.to_datetime()
    if isinstance(value, VBAObject):
        return Dispatch(value)
    if isinstance(value, VBAArray):
        if value.dimensions == 1:
            return tuple(map(to_python, value.items))
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(tuple(map(to_python, value.items[row::height])) for row in range(height))
    return value


def to_variant(value):
    """Convert a Python value as pywin32 does, refusing what it or 32-bit Excel would."""
    if value is None:
        return EMPTY
    if isinstance(value, Dispatch):
        return value._object
    if isinstance(value, list | tuple):
        if value and isinstance(value[0], list | tuple):
            items = [to_variant(cell) for column in zip(*value, strict=True) for cell in column]
            return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
        return VBAArray([(0, len(value) - 1)], items=list(map(to_variant, value)))
    if type(value) is int and abs(value) < 2**31:
        return VBAInt(value, "Long")
    if isinstance(value, bool | float | str):
        return value
    raise TypeError(f"{value!r} cannot be converted to a COM VARIANT")


@contextmanager
def _as_com_error():
    try:
        yield
    except VBARuntimeError as error:
        raise ComError(str(error)) from error


class Dispatch:
    """An object of Excel's, as Python sees it."""

    def __init__(self, target):
        vars(self)["_object"] = target._object if isinstance(target, Dispatch) else target

    @property
    def _oleobj_(self):
        interface = RANGE_INTERFACE if self._object.vba_type_name == "Range" else "another"
        attributes = SimpleNamespace(iid=interface)
        return SimpleNamespace(GetTypeInfo=lambda: SimpleNamespace(GetTypeAttr=lambda: attributes))

    def _call(self, name, *args, **named):
        with _as_com_error():
            named = {key: to_variant(value) for key, value in named.items()}
            return to_python(self._object.vba_get(name, list(map(to_variant, args)), named))

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        spec = self._object.vba_member(name)
        if name in ("Range", "Item") or (spec and spec.kind == "method"):
            return lambda *args, **named: self._call(name, *args, **named)
        return self._call(name)

    def __setattr__(self, name, value):
        with _as_com_error():
            self._object.vba_set(name, to_variant(value))

    def __call__(self, *args):
        return self._call("Item", *args)

    def __iter__(self):
        return map(to_python, self._object.vba_iterate())


class System:
    """The module sys, on another platform."""

    def __init__(self, platform):
        self.platform = platform

    def __getattr__(self, name):
        return getattr(sys, name)


_ADAPTERS = ("bridge", "buttons", "ranges", "udfs", "watching")


def _is_swapped(name):
    adapters = [f"xlbercop.hosts.excel.{adapter}" for adapter in _ADAPTERS]
    return name in adapters or name.split(".")[0] == "xlwings"


@contextmanager
def xlwings_for_windows():
    """Import xlwings afresh as it is on Windows, and our adapters on top of it."""
    # Whatever else xlwings needs is loaded first, while the platform is still the true one.
    for name in ("asyncio", "concurrent.futures.thread", "logging", "pandas", "xlwings"):
        importlib.import_module(name)

    client = mock.MagicMock(Dispatch=Dispatch)
    client.CDispatch = client.DispatchBaseClass = type("Unused", (), {})
    win32com = mock.MagicMock(client=client)
    win32com.server.util.unwrap.side_effect = ValueError("not a Python object")
    stand_ins = {
        "pywintypes": mock.MagicMock(com_error=ComError, TimeType=datetime.datetime, IID=str),
        "win32com": win32com,
        "win32com.client": client,
        "win32com.server": win32com.server,
        "win32com.server.dispatcher": win32com.server.dispatcher,
        "win32com.server.policy": win32com.server.policy,
        "win32com.server.util": win32com.server.util,
        "win32con": mock.MagicMock(MB_OK=0, MB_ICONINFORMATION=64, MB_ICONWARNING=48),
    }
    for name in ("api", "event", "gui", "process", "timezone"):
        stand_ins[f"win32{name}"] = mock.MagicMock()
    stand_ins["win32api"].GetAsyncKeyState = lambda key: 0
    stand_ins["win32process"].GetWindowThreadProcessId = lambda window: (0, EXCEL_PROCESS)
    stand_ins["pythoncom"] = mock.MagicMock(__file__="pythoncom.dll")

    libraries = dict.fromkeys(["PyDLL", "oledll", "windll"], mock.DEFAULT)

    hooks = []
    saved = {
        name: sys.modules.pop(name)
        for name in list(sys.modules)
        if _is_swapped(name) or name in stand_ins
    }
    sys.modules.update(stand_ins)
    try:
        with (
            mock.patch.object(sys, "platform", "win32"),
            mock.patch.multiple(ctypes, create=True, **libraries),
            mock.patch.object(atexit, "register", lambda hook: hooks.append(hook) or hook),
        ):
            xlwings = importlib.import_module("xlwings")
        xlwings.exit_hooks = hooks  # what it would run as Python exits
        for adapter in _ADAPTERS:
            module = importlib.import_module(f"{excel.__name__}.{adapter}")
            if hasattr(module, "sys"):
                module.sys = System("win32")
        yield xlwings
        xlwings.com_server.loop.close()
    finally:
        for name in list(sys.modules):
            if _is_swapped(name) or name in stand_ins:
                del sys.modules[name]
        sys.modules.update(saved)
        for adapter in _ADAPTERS:
            vars(excel).pop(adapter, None)
