"""How a result shows itself in a notebook."""

import html

MOST_ROWS = 8  # of a list, such as transfers


class Tabulated:
    """A result that Jupyter shows as a short table."""

    def _table_rows(self) -> dict[str, object]:
        """Each label and its value. A value of None is left out."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{_text(label)}</th><td style='text-align: left'>{_text(value)}</td></tr>"
            for label, value in self._table_rows().items()
            if value is not None
        )
        # The classes keep MathJax from reading a user's text as a formula.
        table = f"<caption>{type(self).__name__}</caption>{rows}"
        return f"<table class='tex2jax_ignore mathjax_ignore'>{table}</table>"


def _text(value: object) -> str:
    return html.escape(str(value))
