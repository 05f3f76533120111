"""Microsoft Excel, through xlwings."""

import atexit
import sys

from xlbercop.hosts.excel.installer import diagnose, install, uninstall

__all__ = ["diagnose", "install", "uninstall"]

# When Python exits on Windows, xlwings kills every Excel process that has no window, such as
# Protected View's and other programs'. Excel's VBA, of any release, imports xlwings and then this.
if _windows := sys.modules.get("xlwings._xlwindows"):
    atexit.unregister(_windows.cleanup)
