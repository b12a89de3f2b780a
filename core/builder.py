"""How core comes by the system that a stored torus names, without knowing any system."""

from collections.abc import Callable
from typing import Any

make_system: Callable[..., Any]  # set by the package's __init__, which knows them all
