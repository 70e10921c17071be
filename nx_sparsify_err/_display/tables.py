"""Results as text and as HTML."""

from collections.abc import Sequence
from html import escape
from typing import Any

Record = dict[str, Any]  # from a result's to_dict()
Table = list[list[str]]  # the first row is the header

_SHOWN_INTERVALS = 20


def printable(value: Any) -> str:
    """Text that cannot move a terminal's cursor or break a line."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))


def half_width(record: Record) -> float:
    pairs = zip(flat(record["low"]), flat(record["high"]), strict=True)
    return max(high - low for low, high in pairs) / 2


def flat(values: list[Any]) -> list[float]:
    return [x for each in values for x in flat(each)] if isinstance(values[0], list) else values


def statement(record: Record) -> str:
    if "bound" in record:
        return f"error <= {record['bound']:.4g}"
    estimate, low, high = (flat(record[key]) for key in ("estimate", "low", "high"))
    text = f"{len(estimate):,} intervals, half-width <= {half_width(record):.4g}"
    if len(estimate) == 1:
        text = f"{estimate[0]:.4g} in [{low[0]:.4g}, {high[0]:.4g}]"
    if "n_clusters" in record:
        text += f", n_clusters = {record['n_clusters']}" if record["n_clusters"] else ", no gap"
    return text


def overview(records: Sequence[Record]) -> Table:
    rows = [
        [
            record["name"],
            statement(record),
            f"{record['relative']:.3g}",
            f"{100 * record['confidence']:g}%",
            "yes" if record["reliable"] else "NO",
        ]
        for record in records
    ]
    return [["measure", "estimate", "relative", "confidence", "reliable"], *rows] if rows else []


def interval_labels(record: Record) -> list[str]:
    first = int("n_clusters" in record)  # Eigenvalues count from 1.
    labels = record.get("labels") or range(first, first + len(flat(record["low"])))
    return [printable(label) for label in labels]


def intervals(record: Record) -> Table:
    columns = [flat(record[key]) for key in ("estimate", "low", "high")]
    labels = interval_labels(record)
    rows = [
        [label, *(f"{column[i]:.5g}" for column in columns)]
        for i, label in enumerate(labels[:_SHOWN_INTERVALS])
    ]
    if len(labels) > _SHOWN_INTERVALS:
        rows.append([f"and {len(labels) - _SHOWN_INTERVALS:,} more", "", "", ""])
    return [[record["name"], "in H", "low", "high"], *rows]


def _sections(facts: Sequence[str], records: Sequence[Record], detail: bool) -> list[Any]:
    """Paragraphs as tuples of lines, and tables as lists."""
    caveats = tuple(f"{r['name']}: {caveat}" for r in records for caveat in r["caveats"])
    details = [intervals(record) for record in records if detail and "low" in record]
    return [part for part in (tuple(facts), overview(records), *details, caveats) if part]


def text_table(table: Table) -> str:
    table = [[printable(cell) for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
    return "\n".join(lines)


def as_text(facts: Sequence[str], records: Sequence[Record], detail: bool = False) -> str:
    return "\n\n".join(
        text_table(part) if isinstance(part, list) else "\n".join(map(printable, part))
        for part in _sections(facts, records, detail)
    )


def _html_text(text: str) -> str:
    # Notebooks typeset whatever stands between two dollar signs in one element.
    return escape(printable(text)).replace("$", "<span>$</span>")


def _html_row(cells: list[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{_html_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def as_html(facts: Sequence[str], records: Sequence[Record], detail: bool = False) -> str:
    parts = []
    for part in _sections(facts, records, detail):
        if isinstance(part, list):
            head, body = _html_row(part[0], "th"), "".join(_html_row(r, "td") for r in part[1:])
            parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
        else:
            parts += [f"<p>{_html_text(line)}</p>" for line in part]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
