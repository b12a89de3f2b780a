"""Invariant tori of symplectic maps, computed from one trajectory.

`__init__.pyi` lists the public API, and docs/python.md shows it at work. Each name is imported on
first use, so that importing the package costs nothing.
"""

import lazy_loader

from .core.version import VERSION

__version__ = VERSION
__getattr__, _, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
