"""How results appear as text and in a notebook."""

from html import escape

import pandas as pd


def counted(count: int, thing: str) -> str:
    """Such as "1 tie" or "2,000 ties"."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def clipped(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."


def as_html(text: str, table: pd.DataFrame | None = None) -> str:
    """The first line of ``text`` is the title. Labels stay text, for MathJax too."""
    title, *facts = (escape(line.strip()) for line in text.splitlines())
    parts = [f"<p>{'<br>'.join([f'<strong>{title}</strong>', *facts])}</p>"]
    if table is not None and len(table):
        parts.append(table.to_html(max_rows=12, float_format="{:.4g}".format, border=0))
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
