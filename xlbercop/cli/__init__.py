"""The command line. Importing it must not load NumPy, so that --help is quick."""

from xlbercop.cli.commands import main

__all__ = ["main"]
