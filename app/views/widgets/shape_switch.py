"""The switch that gives a moon its measured shape, which stands beside each choice of a pair."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox

from ....systems.bodies.frames import RotatingFrame
from ....systems.bodies.shapes import MEASURED_SHAPES
from .controls import tooltip


class ShapeSwitch(QCheckBox):
    def __init__(self, switch: Callable[[bool], object]) -> None:
        super().__init__("Shape")
        self.clicked.connect(switch)

    def show_frame(self, frame: RotatingFrame | None) -> None:
        """It is hidden for a body that neither has a shape nor can be given its own."""
        scales = frame.scales if frame else None
        self.setVisible(bool(scales and (scales.shape or scales.can_have_measured_shape)))
        if scales is None:
            return
        self.setChecked(scales.shape is not None)
        body = scales.body_phrase(1)
        if scales.shape and not scales.has_measured_shape:
            tip = f"Give {body} the j2 and c22 that were typed. Off, it is a point mass"
        elif scales.can_have_measured_shape:
            source = MEASURED_SHAPES[scales.bodies[1]].source
            tip = f"Give {body} its measured J2 and C22 ({source}). Off, it is a point mass"
        else:
            return
        self.setToolTip(tooltip(tip))
