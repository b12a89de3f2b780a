"""Where a user's map or flow is defined: in a file, or by functions in their own program."""

import hashlib
import inspect
import linecache
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar

import cloudpickle

from ...core.dynamics.maps import digest
from ...core.errors import InputError
from .definition import describe_failure, plain
from .spelling import misspellings

_Checked = TypeVar("_Checked")
# Makes a definition of the names, the notes on them, and the values of parameters.
Check = Callable[[dict[str, Any], tuple[str, ...], dict[str, float]], _Checked]


@dataclass(frozen=True)
class FileOrigin:
    """It pickles with the file's text, so a worker needs no disk."""

    source: str
    path: str

    @property
    def name(self) -> str:
        return Path(self.path).stem

    @property
    def fingerprint(self) -> str:
        return digest(self.source.encode())

    def line(self, number: int) -> str:
        return self.source.splitlines()[number - 1].strip()

    def call_start(self, kind: str) -> str:
        """The call that makes such a system, up to its parameters."""
        return f"load_{kind}({self.path!r}"

    def checked(self, settings: tuple[str, ...], check: Check[_Checked]) -> _Checked:
        """Run the file, and check the names that it defines."""
        names: dict[str, Any] = {"__name__": __name__, "__file__": self.path}
        try:
            exec(compile(self.source, self.path, "exec"), names)
        except (Exception, SystemExit) as error:
            raise InputError(describe_failure(self.path, error)) from None
        notes = misspellings(self.source, settings)
        try:
            return check(names, notes, {})
        except InputError as error:
            raise InputError("; ".join([f"{self.path}: {error}", *notes])) from None


@dataclass(frozen=True)
class FunctionOrigin:
    """`names` are those that a file would define. Two with one `key` share their compiled code."""

    name: str
    path: str
    fingerprint: str
    key: tuple[object, ...]
    names: dict[str, Any] = field(compare=False)
    parameters: dict[str, float] = field(compare=False)

    @classmethod
    def of(
        cls, function: Any, name: str, names: dict[str, Any], parameters: dict[str, float]
    ) -> "FunctionOrigin":
        hashed = hashlib.sha256()
        _feed(hashed, sorted(names.items()), set())
        code = plain(function).__code__
        # A value that cannot be pickled is not in the fingerprint, so the identity counts too.
        key = id(function), *sorted(parameters)
        return cls(name, code.co_filename, hashed.hexdigest(), key, names, parameters)

    def line(self, number: int) -> str:
        return linecache.getline(self.path, number).strip()

    def call_start(self, kind: str) -> str:
        return f"make_{kind}({self.name}, ..."

    def checked(self, settings: tuple[str, ...], check: Check[_Checked]) -> _Checked:
        return check(self.names, (), self.parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        """By value, since a worker cannot import a notebook's functions, or a lambda."""
        return _unpickled, (cloudpickle.dumps(vars(self)),)


Origin = FileOrigin | FunctionOrigin


def _unpickled(fields: bytes) -> FunctionOrigin:
    return FunctionOrigin(**pickle.loads(fields))


def _feed(hashed: Any, value: Any, seen: set[object]) -> None:
    """Hash a value. A function counts as its code and the values that it uses, not as its place."""
    value = plain(value)
    if isinstance(value, list | tuple):
        for each in value:
            _feed(hashed, each, seen)
    elif isinstance(value, CodeType):
        _feed(hashed, (value.co_code, value.co_names, value.co_consts), seen)
    elif inspect.isfunction(value):
        if value not in seen:
            seen.add(value)
            _feed(hashed, (value.__code__, value.__defaults__, _values_used(value)), seen)
    elif inspect.ismodule(value):
        hashed.update(value.__name__.encode())
    elif isinstance(value, set | frozenset):
        hashed.update(repr(sorted(map(repr, value))).encode())
    else:
        try:
            hashed.update(pickle.dumps(value, protocol=4))
        except Exception:  # whatever pickle objects to
            hashed.update(type(value).__name__.encode())


def _values_used(function: Any) -> list[Any]:
    """Those of its closure, and its globals. Another module's functions count by their names."""
    codes = [function.__code__]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
    names = sorted({name for code in codes for name in code.co_names} & function.__globals__.keys())
    used = [cell.cell_contents for cell in function.__closure__ or ()]
    used += [plain(function.__globals__[name]) for name in names]
    return [
        each.__qualname__
        if inspect.isfunction(each) and each.__globals__ is not function.__globals__
        else each
        for each in used
    ]
