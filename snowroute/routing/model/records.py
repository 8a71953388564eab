"""Typed records: rows of a NumPy array that numba, Python and mypy all read by field name.

A `Record` class only describes a layout. The values are plain NumPy records and record arrays,
which compiled code reads at full speed.
"""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Generic, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_Value = TypeVar("_Value")
_Row = TypeVar("_Row", bound="Record")


class Field(Generic[_Value]):
    """A field, which is one value in a record and a whole column in an array of them."""

    def __init__(self, code: str, default: _Value) -> None:
        self.code, self.default = code, default

    @overload
    def __get__(self, holder: "RecordArray[Any]", owner: object) -> Array: ...
    @overload
    def __get__(self, holder: object, owner: object) -> _Value: ...
    def __get__(self, holder: object, owner: object) -> Any:
        return self

    def __set__(
        self, holder: object, value: _Value | np.generic | Array | Sequence[_Value]
    ) -> None:
        raise TypeError("a Record class describes a layout; make records with `array`")


def integer(code: str = "i4", default: int = 0) -> Field[int]:
    """A whole number. `code` is NumPy's: signed `i` or unsigned `u`, and the bytes."""
    return Field(code, default)


def real(code: str = "f8", default: float = 0.0) -> Field[float]:
    """A floating-point number."""
    return Field(code, default)


def flag() -> Field[bool]:
    """True or false."""
    return Field("b1", False)


class Record:
    """The base of a layout. Fields are stored in the order in which they are declared."""

    fields: ClassVar[dict[str, Field[Any]]] = {}
    layout: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        own = {name: each for name, each in vars(cls).items() if isinstance(each, Field)}
        for name in own:
            if hasattr(np.recarray, name):  # compiled code would read the field, and Python not
                raise TypeError(f"{cls.__name__}.{name} is hidden by NumPy's attribute; rename it")
        cls.fields = cls.fields | own
        cls.layout = np.dtype([(name, each.code) for name, each in cls.fields.items()], align=True)

    @classmethod
    def array(cls, count: int, /, **columns: Any) -> "RecordArray[Self]":
        """`count` records with the given columns, and each other field's default."""
        array = np.zeros(count, cls.layout).view(np.recarray)
        defaults = {name: each.default for name, each in cls.fields.items() if each.default}
        for name, values in (defaults | columns).items():
            array[name] = values
        return cast("RecordArray[Self]", array)


class RecordArray(Generic[_Row]):
    """What mypy knows of a record array. A subclass that also derives from the record's class
    has its columns as attributes."""

    @classmethod
    def new(cls, count: int, /, **columns: Any) -> Self:
        """As `Record.array`, for a subclass that has columns."""
        return cast(Self, cast(type[Record], cls).array(count, **columns))

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> _Row: ...
    @overload
    def __getitem__(self, index: str) -> Array: ...
    @overload
    def __getitem__(self, index: slice | Array | list[int]) -> Self: ...
    def __getitem__(self, index: Any) -> Any:
        raise NotImplementedError

    def __setitem__(self, index: int | str, value: _Row | Array | float) -> None:
        raise NotImplementedError

    def __len__(self) -> int:
        raise NotImplementedError

    def __iter__(self) -> Iterator[_Row]:
        raise NotImplementedError

    def __array__(self) -> Array:
        raise NotImplementedError

    def item(self, index: int) -> tuple[Any, ...]:
        """One record as a plain tuple, which Python reads much faster."""
        raise NotImplementedError

    def tolist(self) -> list[tuple[Any, ...]]:
        raise NotImplementedError

    def copy(self) -> Self:
        raise NotImplementedError

    def repeat(self, times: int) -> Self:
        raise NotImplementedError
