"""A compact, sortable table of rows."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QFontMetrics, QPainter
from PySide6.QtWidgets import (
    QAbstractItemView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from .elision import elided

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_PADDING = 14  # pixels, of a column beyond its text


class RowModel(QAbstractTableModel):
    """One object a row. A subclass says what a cell shows, and what it sorts by."""

    headings: Sequence[str] = ()

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Any] = []
        self._source: Sequence[Any] = []
        self._order = (-1, Qt.SortOrder.AscendingOrder)

    def cell(self, row: Any, heading: str, role: int) -> object:
        raise NotImplementedError

    def title(self, heading: str) -> str:
        """What stands above its column."""
        return heading

    def sort_key(self, row: Any, heading: str) -> Any:
        """None sorts last in either direction."""
        return self.cell(row, heading, Role.DisplayRole)

    def set_rows(self, rows: Sequence[Any]) -> None:
        """Show `rows` in the order that the user chose, keeping the selection on the same ones."""
        self._source = list(rows)
        column, order = self._order
        ordered = list(rows)
        if column >= 0:
            keyed = [(self.sort_key(row, self.headings[column]), row) for row in rows]
            known = [pair for pair in keyed if pair[0] is not None]
            known.sort(key=lambda pair: pair[0], reverse=order == Qt.SortOrder.DescendingOrder)
            ordered = [row for _, row in known] + [row for key, row in keyed if key is None]
        places = {id(row): place for place, row in enumerate(ordered)}
        if len(ordered) < len(self.rows) or any(id(row) not in places for row in self.rows):
            self.beginResetModel()
            self.rows = ordered
            self.endResetModel()
            return
        if len(ordered) > len(self.rows):
            present = {id(row) for row in self.rows}
            self.beginInsertRows(_ROOT, len(self.rows), len(ordered) - 1)
            self.rows = self.rows + [row for row in ordered if id(row) not in present]
            self.endInsertRows()
        self.layoutAboutToBeChanged.emit()
        held = self.persistentIndexList()
        before = self.rows
        self.rows = ordered
        moved = [self.index(places[id(before[i.row()])], i.column()) for i in held]
        self.changePersistentIndexList(held, moved)
        self.layoutChanged.emit()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = (column, order)
        self.set_rows(self._source)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        is_heading = orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole
        return self.title(self.headings[section]) if is_heading else None

    def data(self, index: Index, role: int = 0) -> object:
        return self.cell(self.rows[index.row()], self.headings[index.column()], role)


class WholeNumbers(QStyledItemDelegate):
    """Draws a cell that is too narrow with fewer numbers, and never with a part of one."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell: Any = QStyleOptionViewItem(option)  # PySide's stubs lack its fields
        self.initStyleOption(cell, index)
        style = cell.widget.style()
        area = style.subElementRect(QStyle.SubElement.SE_ItemViewItemText, cell, cell.widget)
        margin = style.pixelMetric(QStyle.PixelMetric.PM_FocusFrameHMargin) + 1  # as Qt leaves
        room = area.width() - 2 * margin
        cell.text = elided(cell.text, QFontMetrics(cell.font), room, cell.textElideMode)
        cell.textElideMode = Qt.TextElideMode.ElideNone
        style.drawControl(QStyle.ControlElement.CE_ItemViewItem, cell, painter, cell.widget)


class RowTable(QTableView):
    """`samples` holds, for each column, a text as wide as the column starts. The last may grow."""

    def __init__(self, model: RowModel, samples: Sequence[str]) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setTabKeyNavigation(False)
        self.setModel(model)
        self.setItemDelegate(WholeNumbers(self))
        self._widest: dict[int, int] = {}
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(8)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.setDefaultSectionSize(40)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.setSortingEnabled(True)
        for column, sample in enumerate(samples):
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(sample) + _PADDING)

    def widen(self, column: int, texts: Sequence[str]) -> None:
        """Make room for these. The user's own width holds until a wider text than any arrives."""
        longest = max(texts, key=len, default="")
        width = self.fontMetrics().horizontalAdvance(longest) + _PADDING
        if width > self._widest.get(column, 0) and not self.isColumnHidden(column):
            self._widest[column] = width
            self.setColumnWidth(column, max(width, self.columnWidth(column)))
