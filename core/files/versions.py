"""What every stored format shares: the check of its version, and the words for damage."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError

# What Python raises on JSON or arrays of the wrong shape. Its words mean nothing to a user.
_MISSHAPEN = (TypeError, IndexError, AttributeError, OverflowError, RecursionError)


class _NewerFormat(Exception):
    """Its arguments are the version that was found, and the newest that is read."""


@contextmanager
def decoding(source: object, name: str, kind: str) -> Iterator[None]:
    """Whatever goes wrong inside is one InputError about `source`.

    `name` is the format's, as in "torus", and `kind` what the file should be, as in "a torus file".
    """
    try:
        yield
    except _NewerFormat as newer:
        version, newest = newer.args
        raise InputError(
            f"{source} has {name} format version {version}, newer than the {newest} "
            "that this release reads; upgrade Torusscope"
        ) from None
    except KeyError as error:
        raise InputError(f"{source} is damaged or is not {kind}: it lacks {error}") from None
    except ValueError as error:
        raise InputError(f"{source} is damaged or is not {kind}: {error}") from None
    except _MISSHAPEN as error:
        cause = "an entry has the wrong type or size"
        raise InputError(f"{source} is damaged or is not {kind}: {cause}") from error


def checked_version(stored: object, newest: int) -> int:
    """For use while `decoding`."""
    if not isinstance(stored, int):
        raise ValueError("it has no format version")
    if stored < 1:
        raise ValueError(f"there is no format version {stored}")
    if stored > newest:
        raise _NewerFormat(stored, newest)
    return stored
