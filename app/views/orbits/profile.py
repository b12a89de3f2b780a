"""The rotational transform of the shown surfaces, against where each starts."""

import numpy as np

from ...model.project.orbit import Orbit
from ...model.project.session import Change, Session
from ..widgets.controls import watch
from ..widgets.plot import Plot


class TransformProfile(Plot):
    """It is hidden until a surface has a transform."""

    def __init__(self, session: Session) -> None:
        super().__init__(
            "The rotational transform of each surface; an island chain's is a square", ()
        )
        self._session, self.points = session, np.empty((0, 2))
        self.setMinimumWidth(260)
        self.hide()
        session.listen(Change.ORBITS | Change.RESULTS | Change.SPACE, self._show_if_wanted)
        watch(self, session, Change.ORBITS | Change.RESULTS | Change.SPACE, self._refresh)

    def _found(self) -> list[tuple[Orbit, float]]:
        tori = (
            (o, o.torus.metadata.get("measures") or {})
            for o in self._session.shown_orbits()
            if o.torus
        )
        return [(o, m["iota"]) for o, m in tori if isinstance(m.get("iota"), float)]

    def _show_if_wanted(self) -> None:
        self.setVisible(bool(self._found()))

    def _refresh(self) -> None:
        self.apply_theme()
        self.item.clear()
        if not (found := self._found()):
            return
        starts = np.array([orbit.start for orbit, _ in found])
        along = int(np.ptp(starts, axis=0).argmax())
        self.points = np.column_stack([starts[:, along], [iota for _, iota in found]])
        self.name_axis("bottom", f"start {self._session.space.coordinates[along]}")
        self.name_axis("left", "ι")
        symbols = ["s" if orbit.torus and orbit.torus.period > 1 else "o" for orbit, _ in found]
        colours = [orbit.colour for orbit, _ in found]
        self.item.plot(*self.points.T, pen=None, symbol=symbols, symbolBrush=colours, symbolSize=7)
        self.box.autoRange(padding=0.1)
