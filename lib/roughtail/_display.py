"""How a result that is mostly a table shows itself, in a terminal and in a notebook."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape

from roughtail._lazy import pd

MOST_ROWS, _MOST_COLUMNS = 60, 20


def boxed(html: str) -> str:
    """A result's display, in classes that keep a notebook from reading dollar signs as maths."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


class Tabulated(ABC):
    """A headline, the table and any notes. A dataclass needs ``repr=False`` to inherit them."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The main table, with its numbers unrounded."""

    @abstractmethod
    def _headline(self) -> str: ...

    def _notes(self) -> Sequence[str]:
        return getattr(self, "notes", ())

    def _table(self, html: bool) -> str:
        frame = self.to_frame()
        rows = MOST_ROWS if len(frame) <= MOST_ROWS else 10
        write = frame.to_html if html else frame.to_string
        return str(write(float_format=_number, max_rows=rows, max_cols=_MOST_COLUMNS))

    def __repr__(self) -> str:
        return "\n".join([self._headline(), self._table(html=False), *self._notes()])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{escape(note)}</p>" for note in self._notes())
        headline = f"<p><strong>{escape(self._headline())}</strong></p>"
        return boxed(f"{headline}{self._table(html=True)}{notes}")
