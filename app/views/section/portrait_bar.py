"""Above the section: which portrait it is, of which pair, and sliders for what a click holds."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton, QWidget, QWidgetAction

from ....systems.bodies.primaries import PRIMARIES, primaries_with
from ....systems.bodies.scales import usual_shape
from ....systems.portraits.among_bodies import BodyPortrait
from ....systems.portraits.kinds import has_portraits
from ....systems.portraits.portrait import Quantity
from ...model.portraits import GALLERY, open_from_gallery, open_portrait, set_stroboscopic
from ...model.shape import set_shape
from ...model.workbench import Workbench
from ...project.session import Change
from ..widgets.controls import (
    Choice,
    Field,
    Text,
    check_box,
    column,
    row,
    slider,
    toggle,
    watch,
)
from ..widgets.shape_switch import ShapeSwitch
from .gallery import Gallery, thumbnail

_STEPS = 200
_ROUNDING = 1e-6  # of a range; a smaller value's exponent would be cut off by the field
_MOST_SLIDERS = 4
_MOST_COORDINATES = 2  # with more, they are left to the seed's fields
_THUMBNAIL_PIXELS = 168
_THUMBNAILS_OF = {"standard-map": "weakly-coupled", "helical-coils": "stellarator"}


class HeldSlider(QWidget):
    """One quantity that the active view holds."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.quantity = Quantity("", "", (0.0, 1.0))
        self.label = Text()
        self.slider = slider(_STEPS, "Every click holds this, and so does every ring")
        self.slider.setMinimumWidth(24)
        self.slider.valueChanged.connect(self._slide)
        self.field = Field(lambda: self._hold(self.field.text()))
        self.field.setMaximumWidth(self.fontMetrics().horizontalAdvance("-0.000000000"))
        self.setLayout(row(self.label, self.slider, self.field, spacing=4))

    def show_held(self, quantity: Quantity, value: float) -> None:
        self.quantity = quantity
        low, high = quantity.ends
        self.label.setText(quantity.title[:20])
        is_zero = abs(value) < _ROUNDING * (high - low)
        self.field.show_text("0" if is_zero else f"{value:.6g}")
        self.slider.blockSignals(True)
        self.slider.setValue(round(_STEPS * np.clip((value - low) / (high - low), 0, 1)))
        self.slider.blockSignals(False)

    def _slide(self, step: int) -> None:
        low, high = self.quantity.ends
        decimals = 3 - math.floor(math.log10(high - low))
        self._hold(round(low + (high - low) * step / _STEPS, decimals))

    def _hold(self, value: float | str) -> None:
        session = self._bench.session
        if not self._bench.attempt(session.hold, session.active_view, self.quantity.name, value):
            session.announce(Change.SEED)


class PortraitBar(QWidget):
    """What `table` and `more` show is the window's affair."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._session = bench.session
        self.menu = QMenu(self)
        self.gallery = Gallery(self._choose, 3, _THUMBNAIL_PIXELS)
        holder = QWidgetAction(self.menu)
        holder.setDefaultWidget(self.gallery)
        self.menu.addAction(holder)
        self.chooser = QToolButton()
        self.chooser.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.chooser.setIconSize(QSize(33, 22))
        self.chooser.setToolTip("Choose another portrait")
        self.chooser.clicked.connect(self._open_gallery)
        self.pair = Choice(self._choose_pair, "The two bodies", 8)
        self.shape = ShapeSwitch(lambda on: bench.attempt(set_shape, bench, on) or self._refresh())
        tip = "The paper's view: one dot a revolution of the bodies, in the plane of x and y"
        switch = partial(bench.attempt, set_stroboscopic, bench)
        self.stroboscopic = check_box("Stroboscopic", lambda on: switch(on) or self._refresh(), tip)
        self.table = toggle("Table", lambda: None, "The table of orbits")
        self.more = toggle("More", lambda: None, "The system, the seed, slices and further views")
        self.sliders = [HeldSlider(bench) for _ in range(_MOST_SLIDERS)]
        switches = self.shape, self.stroboscopic
        choices = row(self.chooser, self.pair, *switches, None, self.table, self.more)
        # In a narrow section it is squeezed, and does not widen the window.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setLayout(column(choices, row(*self.sliders, spacing=14), margin=2, spacing=2))
        watch(self, self._session, Change.SPACE | Change.VIEWS | Change.SEED, self._refresh)

    def _refresh(self) -> None:
        session = self._session
        space = session.space
        portrait = session.portrait(session.active_view)
        first = session.portrait(0)
        name = first.name or _THUMBNAILS_OF.get(space.name, "")
        title = first.title if isinstance(first, BodyPortrait) else GALLERY.get(name, "Portraits")
        self.chooser.setText(f"{title} ▾")
        self.chooser.setIcon(thumbnail(name if name in GALLERY else next(iter(GALLERY))))
        self.pair.setVisible(bool(first.name))
        self.shape.show_frame(space.frame)
        if space.frame:
            pair = primaries_with(space.frame.mu)
            pairs = [("-".join(each.bodies), each.name) for each in PRIMARIES.values()]
            own = [] if pair else [(f"mu = {space.frame.mu:.6g}", None)]
            self.pair.offer([*own, *pairs], pair and pair.name)
        self.stroboscopic.setVisible(has_portraits(space.system))
        self.stroboscopic.setChecked(not (first.name or space.is_return_map))
        is_offered = portrait.name or (space.system and len(portrait.held) <= _MOST_COORDINATES)
        held = portrait.holdable if is_offered else ()
        for index, own_slider in enumerate(self.sliders):
            own_slider.setVisible(index < len(held))
        for own_slider, quantity in zip(self.sliders, held, strict=False):
            own_slider.show_held(quantity, portrait.held[quantity.name])

    def _open_gallery(self) -> None:
        self.menu.popup(self.chooser.mapToGlobal(self.chooser.rect().bottomLeft()))

    def _choose(self, name: str) -> None:
        self.menu.close()
        self._bench.attempt(open_from_gallery, self._bench, name)

    def _choose_pair(self) -> None:
        name = self._session.projections[0].portrait
        if name and self.pair.value:
            pair = PRIMARIES[self.pair.value]
            opener = partial(open_portrait, primaries=pair.name, **usual_shape(pair.mu))
            self._bench.attempt(opener, self._bench, name)
