"""The report as one HTML file that needs no network and runs no script."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from html import escape

from mapfasp.compare.agreement import Agreement
from mapfasp.compare.config.model import Config
from mapfasp.compare.outcome import Attempt
from mapfasp.compare.report.drawing import Picture
from mapfasp.compare.report.measures import by_solver, counted, solved
from mapfasp.compare.report.plots import Plot
from mapfasp.compare.report.tables import Table, job_table

_MOST_DISAGREEMENTS_SHOWN = 10
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2330; background: #fff;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin: 2rem 0 .3rem; font-size: 1.2rem }
p { margin: .3rem 0 .7rem; max-width: 52rem }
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
details { border-top: 1px solid #e1e4e8 }
details[open] { padding-bottom: 1rem }
summary { cursor: pointer; padding: .45rem 0; font-weight: 600 }
figure { margin: 0 }
figcaption { font-size: 13px }
"""


def render_page(
    config: Config,
    attempts: Sequence[Attempt],
    planned: int,
    agreement: Agreement,
    tables: Sequence[Table],
    plots: Sequence[tuple[Plot, Sequence[Picture]]],
) -> str:
    drawn = [(plot, _pictures(plot, pictures)) for plot, pictures in plots if pictures]
    errors = [attempt for attempt in attempts if attempt.outcome.status == "error"]
    listed = [*tables, job_table("Errors", errors), job_table("Every job", attempts)]
    folded = [(table.title, _table(table)) for table in listed if table.lines]
    folded += [(plot.title, body) for plot, body in drawn if not plot.prominent]
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(config.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
            f"<h1>{escape(config.title)}</h1>",
            _verdict(agreement, attempts, planned),
            _conditions(config, planned),
            *(f"<h2>{escape(plot.title)}</h2>\n{body}" for plot, body in drawn if plot.prominent),
            "<h2>Tables and further plots</h2>",
            *(_folded(title, body) for title, body in folded),
            "</body>\n</html>\n",
        ]
    )


def _verdict(agreement: Agreement, attempts: Sequence[Attempt], planned: int) -> str:
    found = agreement.disagreements
    kind = "disagreed" if found else "agreed" if agreement.checked else ""
    first, rest = found[:_MOST_DISAGREEMENTS_SHOWN], found[_MOST_DISAGREEMENTS_SHOWN:]
    parts = [f"<h2>{agreement.headline}</h2>", _list(first)]
    if rest:
        parts.append(_folded(f"{len(rest):,} more", _list(rest)))
    parts += [f"<p>{agreement.coverage}</p>", f"<p>{_scores(attempts)}</p>"]
    if errors := sum(attempt.outcome.status == "error" for attempt in attempts):
        parts.append(f"<p><strong>Jobs that ended in an error: {errors:,}.</strong></p>")
    if left := planned - len(attempts):
        parts.append(f"<p><strong>Unfinished: {left:,} jobs have not been run.</strong></p>")
    return f'<div class="verdict {kind}">{"".join(parts)}</div>'


def _scores(attempts: Sequence[Attempt]) -> str:
    scores = [
        f"<strong>{escape(solver)}</strong> {len(solved(own)):,} of {len(own):,}"
        for solver, own in by_solver(counted(attempts)).items()
    ]
    return f"Solved optimally: {', '.join(scores)}." if scores else ""


def _conditions(config: Config, planned: int) -> str:
    memory = f" and {config.limits.memory:g} MB" if config.limits.memory else ""
    return _note(
        f"{planned:,} jobs, each with {config.limits.time:g} s{memory}. A time is the wall time "
        "of the job's whole process, start-up and reading included."
    )


def _table(table: Table) -> str:
    def line(tag: str, texts: Sequence[str]) -> str:
        openings = [tag if column.format else f'{tag} class="text"' for column in table.columns]
        cells = zip(openings, texts, strict=True)
        return f"<tr>{''.join(f'<{start}>{escape(text)}</{tag}>' for start, text in cells)}</tr>"

    body = "\n".join(line("td", texts) for texts in table.shown_lines())
    return (
        f'{_note(table.note)}<div class="scroll"><table><thead>{line("th", table.header)}</thead>'
        f"<tbody>\n{body}</tbody></table></div>"
    )


def _pictures(plot: Plot, pictures: Sequence[Picture]) -> str:
    return _note(plot.note) + "".join(
        f'<figure><img alt="{escape(plot.title)}" '
        f'src="data:image/svg+xml;base64,{b64encode(picture.svg).decode()}">'
        f'<figcaption class="note">plots/{picture.name}.svg and .pdf</figcaption></figure>'
        for picture in pictures
    )


def _folded(title: str, body: str) -> str:
    return f"<details><summary>{escape(title)}</summary>\n{body}</details>"


def _list(texts: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>" if texts else ""


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""
