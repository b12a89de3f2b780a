"""Small widgets and helpers that the panels share."""

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QColor, QKeySequence, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSlider,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ....core.phrases import capitalised
from ...operations.remedies import window_text
from ...project.session import Change, Session
from .elision import elided
from .theme import theme

Item = QWidget | QLayout | None  # None is a stretch
# The first words of messages that are not the names of options or files, whose case matters.
_PLAIN_OPENINGS = {
    "a", "an", "at", "cannot", "choose", "complex", "connections", "crossing", "each", "elements",
    "every", "fewer", "for", "forces", "freezing", "from", "frozen", "give", "it", "its", "members",
    "no", "nothing", "of", "only", "parts", "paths", "samples", "say", "select", "so", "some",
    "states", "station-keeping", "that", "the", "there", "these", "this", "to", "unknown", "what",
    "with", "writing",
}  # fmt: skip


def watch(
    owner: QObject, session: Session, topics: Change, refresh: Callable[[], None], delay: int = 0
) -> None:
    """Call `refresh` soon, and again after each burst of changes (`delay` is in milliseconds)."""
    timer = QTimer(owner, singleShot=True, interval=delay)
    timer.setObjectName("refresh")
    timer.timeout.connect(refresh)
    session.listen(topics, lambda: None if timer.isActive() else timer.start())
    timer.start()


def catch_up(owner: QObject) -> None:
    """Do now what `watch` has put off."""
    for timer in owner.findChildren(QTimer, "refresh"):
        if timer.isActive():
            timer.stop()
            timer.timeout.emit()


def tooltip(text: str) -> str:
    """Qt reads a tooltip as HTML if it looks like HTML, so make it that, with the text escaped."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def native_keys(text: str) -> str:
    """`text` with each "Ctrl+" as this system writes it. On a Mac, Qt gives that role to ⌘."""
    example = QKeySequence("Ctrl+A").toString(QKeySequence.SequenceFormat.NativeText)
    return text.replace("Ctrl+", example.removesuffix("A"))


def sentence(error: str | Exception) -> str:
    """An error message with a full stop, and with a capital unless it may begin with a name."""
    message = window_text(error)
    if message.partition(" ")[0] in _PLAIN_OPENINGS:
        message = capitalised(message)
    return message.rstrip(".") + "."


class Text(QLabel):
    """A label that never reads its text as markup. `tone` names a colour of the theme."""

    def __init__(
        self, text: str = "", tone: str = "", wrap: bool = False, bold: bool = False
    ) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
        if tone == "faint":
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        if bold:
            font = self.font()
            font.setBold(True)
            self.setFont(font)
        if wrap:
            self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self.setMinimumWidth(60)

    def show_text(self, text: str, tone: str = "") -> None:
        """Show the text, or hide the label if there is none."""
        self.setText(text)
        self.setVisible(bool(text))
        if tone:
            palette = QPalette()
            palette.setColor(self.foregroundRole(), QColor(getattr(theme(), tone)))
            self.setPalette(palette)


class Caption(Text):
    """One line that takes what room there is, and ends in an ellipsis if that is too little."""

    def __init__(self, text: str = "", tone: str = "") -> None:
        super().__init__(text, tone)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = elided(self.text(), self.fontMetrics(), self.width())
        with QStylePainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class Notice(Text):
    """A message with a fixed room of so many `lines`, so that nothing moves when it changes.

    Its tooltip has the whole of one that is longer.
    """

    def __init__(self, lines: int = 3, bold: bool = False) -> None:
        super().__init__(wrap=True, bold=bold)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing())

    def heightForWidth(self, width: int) -> int:
        return self.maximumHeight()

    def show_text(self, text: str, tone: str = "") -> None:
        super().show_text(text, tone)
        self.setToolTip(tooltip(text))
        self.show()


class Report(QWidget):
    """Rows for a narrow panel, each with its label above its text."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[str, str]] = []
        self._column = column(spacing=0)  # a form would cut off the rows that wrap
        self.setLayout(self._column)

    def show_rows(self, rows: list[tuple[str, str]]) -> None:
        if rows == self.rows:
            return
        self.rows = rows
        for text in self.findChildren(Text):
            text.hide()
            text.deleteLater()
        for label, value in rows:
            # A label wraps too, since it may hold a body's long name.
            self._column.addWidget(Text(label, tone="faint", wrap=True))
            self._column.addWidget(Text(value, wrap=True))


class Choice(QComboBox):
    """A drop-down list of labelled values. `on_choice` hears only of the user's choices."""

    def __init__(self, on_choice: Callable[[], None], tip: str = "", characters: int = 0) -> None:
        super().__init__(maxVisibleItems=24)
        self.setToolTip(tooltip(tip))
        self._values: list[object] = []
        policy = QComboBox.SizeAdjustPolicy
        self.setSizeAdjustPolicy(
            policy.AdjustToMinimumContentsLengthWithIcon if characters else policy.AdjustToContents
        )
        self.setMinimumContentsLength(characters)
        self.activated.connect(lambda _: on_choice())

    def paintEvent(self, event: QPaintEvent) -> None:
        """Text that does not fit ends in an ellipsis, not in half a letter."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        parts = QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(*parts, self).width()
        option.currentText = elided(self.currentText(), self.fontMetrics(), room)
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def offer(self, options: Iterable[tuple[str, object]], chosen: object) -> None:
        labels, values = [list(part) for part in zip(*options, strict=True)] or ([], [])
        if values != self._values or labels != [self.itemText(i) for i in range(self.count())]:
            self.clear()
            self.addItems(labels)
            self._values = values
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        self.setCurrentIndex(values.index(chosen) if chosen in values else 0)


class Field(QLineEdit):
    """A line of text. `on_edit` is called when the user has changed it and leaves or confirms."""

    def __init__(
        self, on_edit: Callable[[], object] | None = None, tip: str = "", hint: str = ""
    ) -> None:
        super().__init__(placeholderText=hint)
        self.setToolTip(tooltip(tip))
        self._on_edit = on_edit
        self.setMinimumWidth(48)
        self.editingFinished.connect(self._finish)

    def show_text(self, text: str) -> None:
        self.setText(text)
        self.setCursorPosition(0)

    def _finish(self) -> None:
        if self.isModified() and self._on_edit:
            self.setModified(False)
            self._on_edit()


class Disclosure(QToolButton):
    """A title with an arrow, which points down while what it names is open."""

    def __init__(self, title: str) -> None:
        super().__init__(autoRaise=True)
        self.setText(title)
        self.setCheckable(True)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggled.connect(self._point)
        self._point(False)

    def _point(self, is_open: bool) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)


class Collapsible(QWidget):
    def __init__(self, title: str, body: QWidget) -> None:
        super().__init__()
        self.toggle = Disclosure(title)
        self.toggle.toggled.connect(self._show_body)
        self._body = body
        self.setLayout(column(self.toggle, body))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._show_body(False)

    def _show_body(self, is_open: bool) -> None:
        self._body.setVisible(is_open)
        if is_open and (area := scroll_area_of(self)) is not None:
            QTimer.singleShot(30, self, lambda: area.ensureWidgetVisible(self._body, 0, 30))


def scroll_area_of(widget: QWidget) -> QScrollArea | None:
    ancestor = widget.parentWidget()
    while ancestor is not None and not isinstance(ancestor, QScrollArea):
        ancestor = ancestor.parentWidget()
    return ancestor


def button(text: str, on_click: Callable[[], object], tip: str = "") -> QPushButton:
    result = QPushButton(text, autoDefault=False)
    result.setToolTip(tooltip(tip))
    result.clicked.connect(lambda: on_click())
    return result


def check_box(text: str, on_click: Callable[[bool], object], tip: str = "") -> QCheckBox:
    result = QCheckBox(text)
    result.setToolTip(tooltip(tip))
    result.clicked.connect(lambda: on_click(result.isChecked()))
    return result


def toggle(text: str, on_click: Callable[[], object], tip: str = "") -> QToolButton:
    result = QToolButton()
    result.setText(text)
    result.setCheckable(True)
    result.setToolTip(tooltip(tip))
    result.clicked.connect(lambda: on_click())
    return result


def slider(steps: int, tip: str) -> QSlider:
    result = QSlider(Qt.Orientation.Horizontal)
    result.setMaximum(steps)
    result.setPageStep(steps // 20)
    result.setToolTip(tooltip(tip))
    return result


def grid_layout(across: int, down: int) -> QGridLayout:
    layout = QGridLayout()
    layout.setHorizontalSpacing(across)
    layout.setVerticalSpacing(down)
    return layout


def row(*items: Item, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _fill(QHBoxLayout(), items, margin, spacing)


def column(*items: Item, margin: int = 0, spacing: int = 4) -> QBoxLayout:
    return _fill(QVBoxLayout(), items, margin, spacing)


def form() -> QFormLayout:
    layout = QFormLayout(verticalSpacing=3, horizontalSpacing=8)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def clear_form(layout: QFormLayout) -> None:
    # Deleting is put off, since the field being removed may be the one whose edit caused this.
    while layout.rowCount():
        taken = layout.takeRow(0)
        for item in (taken.labelItem, taken.fieldItem):
            if item is not None and (widget := item.widget()) is not None:
                widget.blockSignals(True)
                widget.hide()
                widget.deleteLater()


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class _PanelArea(QScrollArea):
    """It is never narrower than so many `letters`, or than its panel, so it only scrolls down."""

    def __init__(self, letters: int) -> None:
        super().__init__()
        self._letters = letters

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest and (panel := self.widget()):
            own = panel.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width()
            self.setMinimumWidth(max(own, self._letters * self.fontMetrics().averageCharWidth()))
        return super().viewportEvent(event)


def scrolling(widget: QWidget, letters: int = 0) -> QScrollArea:
    """With `letters`, it is a side panel that is at least so wide."""
    area = _PanelArea(letters) if letters else QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(widget)
    area.setMinimumWidth(letters * area.fontMetrics().averageCharWidth())
    return area


def _fill(layout: QBoxLayout, items: Sequence[Item], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def fill_form(layout: QFormLayout, rows: Iterable[tuple[str, str]]) -> None:
    """With labels and their text, in place of what it held."""
    clear_form(layout)
    for label, value in rows:
        layout.addRow(Text(label, tone="faint"), Text(value, wrap=True))
