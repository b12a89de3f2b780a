"""The events under their old name, which callbacks imported before they were public."""

from .results.events import *  # noqa: F403
