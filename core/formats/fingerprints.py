"""Fingerprints as files hold them: whole, abridged, or left out where the name is enough."""

from ..dynamics.maps import SymplecticMap, digest


def is_fingerprint_of(stored: str | None, system: SymplecticMap) -> bool:
    """Whether a file that holds `stored` was surely made with the equations of `system`."""
    by_name = digest(system.name.encode())
    return (system.fingerprint or by_name).startswith(stored or by_name)


def abridged(fingerprint: str, name: str) -> str:
    return "" if fingerprint == digest(name.encode()) else fingerprint[:16]
