"""Results as HTML: a part for a notebook, or a page that needs no other file and no script."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape
from importlib.metadata import version

from radarnet.studies.output.tables import TextTable

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin-top: 2rem; }
.wide, pre { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .9rem .3rem 0; text-align: left; vertical-align: top;
         border-bottom: 1px solid #ddd; white-space: pre-line; }
th { border-bottom-color: #1a1a1a; }
figure { margin: 2rem 0; }
img { max-width: min(100%, 56rem); }
figcaption, li, footer { color: #555; }
"""


def page(
    title: str,
    tables: Iterable[TextTable],
    notes: Iterable[str],
    figures: Mapping[str, bytes],
    listings: Mapping[str, str],
) -> bytes:
    """`figures` are PNG files by caption, and `listings` are texts by heading."""
    parts = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        _tag("title", title),
        f"<style>{_STYLE}</style>",
        _tag("h1", title),
        *map(_table, tables),
        f"<ul>{''.join(_tag('li', note) for note in notes)}</ul>",
    ]
    for caption, png in figures.items():
        image = (
            f'<img alt="{escape(caption)}" src="data:image/png;base64,{b64encode(png).decode()}">'
        )
        parts.append(f"<figure>{image}{_tag('figcaption', caption)}</figure>")
    for heading, text in listings.items():
        parts.append(f"<details>{_tag('summary', heading)}{_tag('pre', text)}</details>")
    parts += [_tag("footer", f"radarnet {version('radarnet')}"), "</html>\n"]
    return "\n".join(parts).encode(errors="backslashreplace")


def fragment(tables: Iterable[TextTable], notes: Iterable[str]) -> str:
    """For a notebook, which has its own style. The classes keep a `$` from being read as maths."""
    parts = [_table(table, "b") for table in tables]
    parts += [f"<div>{_tag('small', note)}</div>" for note in notes]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(table: TextTable, heading: str = "h2") -> str:
    rows = ["".join(_tag("th", name) for name in table.header)] if any(table.header) else []
    rows += ["".join(_tag("td", cell) for cell in row) for row in table.rows]
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f'{_tag(heading, table.title)}\n<div class="wide"><table>\n{body}\n</table></div>'


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"
