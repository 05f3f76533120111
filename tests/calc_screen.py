"""A screen of our own for Calc's windows, with a keyboard, a mouse and a camera."""

import os
import shutil
import subprocess
import time

import pytest

from tests.calc_session import PATIENCE

_PROGRAMS = ("Xvfb", "openbox", "xdotool", "import")


def wait_for(condition, what):
    """Return the first true result of `condition`."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Waited in vain for {what}"
        time.sleep(0.1)
    return result


class Screen:
    """Xvfb with a window manager. Use it in a `with` block, and give it to `Calc`."""

    def __init__(self):
        if not all(map(shutil.which, _PROGRAMS)):
            pytest.skip("needs xvfb, openbox, xdotool, imagemagick and libreoffice-gtk3")
        options = ["-displayfd", "1", "-screen", "0", "1600x1000x24", "-nolisten", "tcp"]
        quiet = {"stderr": subprocess.DEVNULL}
        self._server = subprocess.Popen(["Xvfb", *options], stdout=subprocess.PIPE, **quiet)
        with self._server.stdout as number:
            self.environment = {
                "DISPLAY": f":{int(number.readline())}",
                "GDK_BACKEND": "x11",
                "SAL_USE_VCLPLUGIN": "gtk3",
            }
        self._manager = subprocess.Popen(
            ["openbox"], env=os.environ | self.environment, stdout=subprocess.DEVNULL, **quiet
        )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in (self._manager, self._server):
            process.terminate()
            process.wait()

    def _run(self, *command):
        command = list(map(str, command))
        environment = os.environ | self.environment
        return subprocess.run(command, env=environment, capture_output=True, text=True).stdout

    def title(self):
        """The title of the window that has the keyboard."""
        return self._run("xdotool", "getactivewindow", "getwindowname").strip()

    def wait_for_window(self, start):
        """Wait until a window whose title starts so has the keyboard, and return the title."""
        wait_for(lambda: self.title().startswith(start), f"the window {start}")
        return self.title()

    def press(self, *keys):
        self._run("xdotool", "key", "--delay", 40, *keys)

    def enter(self, text):
        self._run("xdotool", "type", "--delay", 15, "--", text)
        self.press("Return")

    def click(self, x, y):
        """Click in the active window. A negative place counts from its right or bottom edge."""
        window = self._run("xdotool", "getactivewindow").strip()
        lines = self._run("xdotool", "getwindowgeometry", "--shell", window).split()
        size = dict(line.split("=") for line in lines)
        x, y = x % int(size["WIDTH"]), y % int(size["HEIGHT"])
        self._run("xdotool", "mousemove", "--window", window, x, y, "click", 1)

    def photograph(self, path):
        self._run("import", "-window", "root", path)
