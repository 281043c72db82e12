"""Writing a comparison's report into its folder."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from mapfasp.compare.agreement import Agreement
from mapfasp.compare.config.model import Config
from mapfasp.compare.outcome import Attempt
from mapfasp.compare.report.drawing import draw
from mapfasp.compare.report.page import render_page
from mapfasp.compare.report.plots import all_plots
from mapfasp.compare.report.spreadsheet import as_csv, results_csv
from mapfasp.compare.report.tables import summary_tables
from mapfasp.compare.store import PAGE_NAME, RESULTS_NAME
from mapfasp.errors import InputError
from mapfasp.system.files import write_whole
from mapfasp.system.inputs import is_input


def write_report(
    folder: Path, config: Config, attempts: Sequence[Attempt], planned: int, agreement: Agreement
) -> None:
    write_whole(folder / RESULTS_NAME, results_csv(attempts, agreement.confirmed_by))
    tables = summary_tables(attempts)
    plots = [(plot, list(draw(plot))) for plot in all_plots(attempts)]
    files = {f"tables/{t.name}.csv": as_csv(t.header, t.lines) for t in tables if t.lines}
    for _, pictures in plots:
        files |= {f"plots/{picture.name}.svg": picture.svg for picture in pictures}
        files |= {f"plots/{picture.name}.pdf": picture.pdf for picture in pictures}
    ours = [f"tables/{table.name}.csv" for table in tables] + [
        f"plots/{plot.name}{page}.{suffix}"
        for plot, _ in plots
        for page in ("", "-[0-9]", "-[0-9][0-9]")
        for suffix in ("svg", "pdf")
    ]
    _prepare(folder, ours)
    for name, content in files.items():
        write_whole(folder / name, content)
    page = render_page(config, attempts, planned, agreement, tables, plots)
    write_whole(folder / PAGE_NAME, page.encode(errors="replace"))


def _prepare(folder: Path, patterns: Sequence[str]) -> None:
    """Remove an earlier report's files, which could be taken for this one's."""
    try:
        for name in ("tables", "plots"):
            (folder / name).mkdir(exist_ok=True)
        for pattern in patterns:
            for path in folder.glob(pattern):
                if not is_input(path):
                    path.unlink()
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", error.filename) from error
