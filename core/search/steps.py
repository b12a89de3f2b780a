"""The four steps of Ruth, Kulik and Burby, from the samples of an orbit to its torus."""

from collections.abc import Iterator
from typing import Protocol

from ..results.events import Stage
from .fit.layout import Fit
from .spectrum import Labelling, Spectrum, reduce_labelling
from .state import SearchState


class Method(Protocol):
    """A way to do steps 1, 2 and 4. The paper's own is in `method_paper`."""

    def spectrum(self) -> Spectrum:
        """Step 1: the frequencies Ω_j of the samples, and their magnitudes H_j."""
        ...

    def labellings(self, spectrum: Spectrum) -> Iterator[Labelling]:
        """Step 2: rotation vectors ω with wavenumbers k_j, so that Ω_j = k_j·ω; likeliest first."""
        ...

    def fit(self, labelling: Labelling) -> Fit:
        """Step 4: the Fourier series of the torus."""
        ...


def attempt(search: SearchState, method: Method) -> None:
    """Go through the steps on the samples at hand, until a torus passes or no labelling is left."""
    tracker = search.tracker
    with tracker.stage(Stage.FREQUENCIES):
        spectrum = method.spectrum()
    search.note_spectrum(spectrum)
    labellings = method.labellings(spectrum)
    while True:
        with tracker.stage(Stage.LABEL):
            labelling = next(labellings, None)
        if labelling is None:
            return
        if not search.allows_dimension(labelling.dimension):
            continue
        with tracker.stage(Stage.REDUCE):
            # Step 3: the angles that need the fewest modes, by KZ reduction.
            labelling = reduce_labelling(labelling)
            search.note_labelling(labelling, spectrum)
        with tracker.stage(Stage.FIT):
            fit = method.fit(labelling)
        if search.accepts(fit, labelling):
            return
