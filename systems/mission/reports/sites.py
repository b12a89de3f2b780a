"""Places on the Moon or the Earth from which a spacecraft is watched."""

from dataclasses import dataclass

from ....core.errors import InputError, finite_array, shortened

MAX_SITES = 256


@dataclass(frozen=True)
class Site:
    """Angles are in degrees, with longitude to the east. It sees nothing below its `mask`."""

    body: str
    latitude: float
    longitude: float
    mask: float = 0.0

    def __str__(self) -> str:
        north = "N" if self.latitude >= 0 else "S"
        east = "E" if self.longitude >= 0 else "W"
        place = f"{abs(self.latitude):g}° {north} {abs(self.longitude):g}° {east}"
        return f"{place} on the {self.body}"


SOUTH_POLE = Site("Moon", -90.0, 0.0, 10.0)


def sites_from(text: str | None) -> tuple[Site, ...]:
    """Each is [earth:]LAT,LON[,MASK], and semicolons part them."""
    if len(parts := [part for part in (text or "").split(";") if part.strip()]) > MAX_SITES:
        raise InputError(f"at most {MAX_SITES} sites can be given, not {len(parts)}")
    return tuple(map(_site, parts))


def _site(text: str) -> Site:
    body, _, numbers = text.rpartition(":")
    if (body := body.strip().title() or "Moon") not in ("Moon", "Earth"):
        raise InputError(f"a site is on the moon or the earth, not on {shortened(body)}")
    if (values := finite_array("a site", numbers)).shape not in ((2,), (3,)):
        raise InputError(f"a site is LAT,LON or LAT,LON,MASK in degrees, not {shortened(text)}")
    site = Site(body, *values.tolist())
    for name, least, most in (("latitude", -90, 90), ("longitude", -180, 360), ("mask", 0, 90)):
        if not least <= (value := getattr(site, name)) <= most:
            raise InputError(f"a site's {name} is from {least} to {most} degrees, not {value:g}")
    return site
