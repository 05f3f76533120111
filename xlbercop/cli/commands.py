"""The command line. Commands import their work when they run, to keep --help quick."""

import gc
import io
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from xlbercop import __version__
from xlbercop.cli import flags as shared
from xlbercop.cli.reading_flags import reading, take_read_options
from xlbercop.errors import BercopError
from xlbercop.limits import MAX_GRID

_HOST = click.argument("host", type=click.Choice(["excel", "calc"], case_sensitive=False))
_NATIVE = click.option(
    "--native", is_flag=True, help="Write Excel's own LAMBDAs, which follow edits without Python."
)


class _Commands(click.Group):
    def main(self, *args: Any, **keywords: Any) -> Any:
        # Our own threads and processes fill the cores, and BLAS's would only compete with them.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # At its usual pace the collector walks SciPy and every cell again and again.
        gc.set_threshold(200_000)
        for stream in (sys.stdout, sys.stderr):
            # Redirected on Windows, output has a code page without ρ or a user's own letters.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        return super().main(*args, **keywords)

    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except BercopError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="xlbercop")
def main() -> None:
    """How much capital do these risks need together, and how sure is that?"""


@main.command()
@shared.one_study
@_NATIVE
@shared.settings
def demo(**flags: Any) -> None:
    """Write the paper's windstorm and flood study."""
    from xlbercop.cli.studies import run_study
    from xlbercop.study import Study, demo_study
    from xlbercop.workbooks.opening import Source

    # A native workbook is there to take other losses, which the paper's marginals would ignore.
    study = Study(demo_study().table) if flags["native"] else demo_study()
    run_study(Source(study), "windstorm-flood", (), flags)


@main.command()
@click.argument("data", type=click.Path(path_type=Path))
@shared.one_study
@_NATIVE
@shared.settings
@reading
def run(data: Path, **flags: Any) -> None:
    """Compare the models on a file of losses, and write a workbook.

    DATA is a CSV, text or Excel file with a row for each period and a column for each risk,
    or a workbook that xlbercop wrote.
    """
    from xlbercop.cli.studies import run_study
    from xlbercop.workbooks.opening import load

    run_study(load(data, take_read_options(flags)), f"{data.stem}-study", [data], flags)


@main.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--out", required=True, metavar="DIR", help="The folder for the new workbooks.")
@click.option("--data", metavar="FILE", help="New losses for every study.")
@click.option(
    "--grid",
    "grids",
    metavar="G",
    multiple=True,
    callback=shared.at_most(MAX_GRID),
    help="A new grid; 10,5 sweeps.",
)
@click.option("--level", "levels", metavar="P", multiple=True, help="A new level; several sweep.")
@click.option("--workers", metavar="N", type=int, help="Processes (default: one for each core).")
@shared.as_json
@shared.settings
@reading
def batch(
    files: tuple[Path, ...],
    out: str,
    data: str | None,
    grids: tuple[str, ...],
    levels: tuple[str, ...],
    workers: int | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Regenerate workbooks or data files, and write an overview."""
    from xlbercop.batch.running import regenerate
    from xlbercop.cli.bars import progress_bars
    from xlbercop.cli.batches import show_batch

    options = take_read_options(flags)
    with progress_bars() as progress:
        done = regenerate(
            files,
            out,
            data=data,
            grids=shared.listed(grids),
            levels=[shared.read_level(text) for text in shared.listed(levels)],
            options=options,
            workers=workers,
            progress=progress,
            **shared.changes(flags),
        )
    show_batch(done, as_json)
    sys.exit(1 if done.failed else 0)


@main.command()
@_HOST
def install(host: str) -> None:
    """Add the BERCOP_ functions and the macros to Excel or Calc."""
    click.echo("\n".join(import_module(f"xlbercop.hosts.{host}").install()))


@main.command()
@_HOST
def uninstall(host: str) -> None:
    """Remove them again."""
    click.echo("\n".join(import_module(f"xlbercop.hosts.{host}").uninstall()))


@main.command()
def doctor() -> None:
    """Say what is installed, and how to mend what is not."""
    from xlbercop.cli.doctor import findings

    broken = False
    for finding in findings():
        click.echo(f"{finding.status:<7} {finding.subject}: {finding.detail}")
        if finding.remedy:
            click.echo(f"{'':<7} {finding.remedy}")
        broken |= finding.status == "broken"
    sys.exit(int(broken))
