"""The report as one HTML file that needs no network and runs no script."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterator, Sequence
from html import escape

from mapfasp.compare.agreement import Agreement
from mapfasp.compare.config.model import Config
from mapfasp.compare.outcome import Row
from mapfasp.compare.report.drawing import Picture
from mapfasp.compare.report.plots import Plot
from mapfasp.compare.report.tables import Table, shown

_MOST_LISTED = 2000
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2330; background: #fff;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin: 2rem 0 .3rem; font-size: 1.2rem }
p { margin: .3rem 0 .7rem; max-width: 52rem }
nav a { margin-right: .9rem; display: inline-block }
a { color: #005a8e }
img { max-width: 100%; display: block }
.note { color: #525c6b }
.verdict { padding: .5rem 1rem; margin: 1rem 0; border-left: 5px solid #8a93a0;
  background: #f3f4f6 }
.verdict h2 { margin-top: .2rem }
.agreed { border-color: #009e73; background: #eaf7f2 }
.disagreed { border-color: #c62828; background: #fdecec }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px }
th, td { padding: .2rem .55rem; text-align: right; border-bottom: 1px solid #e1e4e8 }
th { vertical-align: bottom; border-bottom: 2px solid #9aa3af }
td { white-space: nowrap }
.text { text-align: left }
tbody tr:hover { background: #f3f6fa }
summary { cursor: pointer; margin-bottom: .5rem }
"""


def render_page(
    config: Config,
    rows: Sequence[Row],
    planned: int,
    agreement: Agreement,
    tables: Sequence[Table],
    plots: Sequence[tuple[Plot, Sequence[Picture]]],
) -> str:
    sections = [(table.title, _section(table)) for table in tables if table.lines]
    sections += [(f"Plot: {p.title}", _pictures(p, pictures)) for p, pictures in plots if pictures]
    errors = [row for row in rows if row.outcome.status == "error"]
    if errors:
        sections.insert(1, ("Errors", _row_table(errors)))
    every_row = f"<details><summary>{len(rows):,} rows</summary>{_row_table(rows)}</details>"
    sections.append(("Every row", every_row))
    links = "".join(f'<a href="#s{n}">{escape(s[0])}</a> ' for n, s in enumerate(sections))
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(config.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
            f"<h1>{escape(config.title)}</h1>",
            _verdict(agreement),
            _conditions(config, len(rows), planned),
            f"<nav>{links}</nav>",
            *(
                f'<section id="s{number}"><h2>{escape(title)}</h2>\n{body}</section>'
                for number, (title, body) in enumerate(sections)
            ),
            "</body>\n</html>\n",
        ]
    )


def _verdict(agreement: Agreement) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in agreement.disagreements)
    kind = "disagreed" if items else "agreed" if agreement.compared or agreement.confirmed else ""
    listed = f"<ul>{items}</ul>" if items else ""
    return (
        f'<div class="verdict {kind}"><h2>{agreement.headline}</h2>'
        f"{listed}<p>{agreement.coverage}</p></div>"
    )


def _conditions(config: Config, settled: int, planned: int) -> str:
    memory = f" and {config.limits.memory:g} MB" if config.limits.memory else ""
    text = (
        f"{planned:,} jobs, each with {config.limits.time:g} s{memory}. A time is the wall time "
        "of the job's whole process, start-up and reading included."
    )
    if settled < planned:
        text += f" <strong>Unfinished: {planned - settled:,} jobs have not been run.</strong>"
    return f"<p>{text}</p>"


def _section(table: Table) -> str:
    texts = [
        any(isinstance(line[column], str) for line in table.lines)
        for column in range(len(table.header))
    ]

    def cells(tag: str, values: Sequence[str]) -> Iterator[str]:
        for value, is_text in zip(values, texts, strict=True):
            opening = f'{tag} class="text"' if is_text else tag
            yield f"<{opening}>{escape(value)}</{tag}>"

    head = "".join(cells("th", table.header))
    body = "\n".join(
        f"<tr>{''.join(cells('td', [shown(value) for value in line]))}</tr>" for line in table.lines
    )
    return (
        f'{_note(table.note)}<div class="scroll"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>\n{body}</tbody></table></div>"
    )


def _row_table(rows: Sequence[Row]) -> str:
    labels = ("instance", "agents", "capacity", "rules", "seed", "solver")
    results = ("status", "cost", "lower_bound", "seconds", "reason")
    lines = [
        [*map(row.job.labels().get, labels), *(getattr(row.outcome, name) for name in results)]
        for row in rows[:_MOST_LISTED]
    ]
    note = f"The first {_MOST_LISTED:,}; results.csv has all." if len(rows) > _MOST_LISTED else ""
    header = [name.replace("_", " ") for name in (*labels, *results)]
    return _section(Table("", "", note, header, lines))


def _pictures(plot: Plot, pictures: Sequence[Picture]) -> str:
    return _note(plot.note) + "".join(
        f'<img alt="{escape(plot.title)}" '
        f'src="data:image/svg+xml;base64,{b64encode(picture.svg).decode()}">'
        + _note(f"Saved as plots/{picture.name}.svg and .pdf")
        for picture in pictures
    )


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""
