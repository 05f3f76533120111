"""Keeping LibreOffice from crashing when started from a terminal with our environment active.

On Linux it then takes the virtual environment for its own Python, misses the module uno, and
crashes on loading any Python extension. No code of an extension has run by then, so only a file
in the environment can show it the way. That file exists only while the extension is installed.
"""

import sys
import sysconfig
from contextlib import suppress
from pathlib import Path

_SIGNPOST = (
    "# Written by 'xlbercop install calc'. It does nothing in any program but LibreOffice.\n"
    'import os, sys; os.path.realpath("/proc/self/exe").endswith("/soffice.bin") and '
    'sys.path.extend(["/usr/lib/python3/dist-packages", '
    '"/usr/lib64/python%d.%d/site-packages" % sys.version_info[:2]])\n'
)


def add_signpost() -> None:
    """Write the file, if this is a virtual environment on Linux that can be written to."""
    if sys.platform == "linux" and sys.prefix != sys.base_prefix:
        with suppress(OSError):
            _path().write_text(_SIGNPOST, "ascii")


def remove_signpost() -> None:
    with suppress(OSError):
        _path().unlink()


def _path() -> Path:
    return Path(sysconfig.get_path("purelib"), "xlbercop-calc.pth")
