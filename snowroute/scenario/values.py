"""The kinds of value that a scenario's keys take, and the base of its tables."""

import datetime as dt
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from snowroute.files.tables import parse_clock

MAX_PERIODS = 1000
_LARGEST = 10**9


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _plain_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("write a number, not true or false.")
    if isinstance(value, float) and 0 < value < 1 / _LARGEST:
        raise ValueError(f"{value} is too small to be meant.")
    return value


def _time_as_text(value: Any) -> Any:
    return value.isoformat() if isinstance(value, dt.time) else value


def _checked_clock(text: str) -> str:
    parse_clock(text)
    return text


Amount = Annotated[float, Field(ge=0, le=_LARGEST), BeforeValidator(_plain_number)]
Positive = Annotated[float, Field(gt=0, le=_LARGEST), BeforeValidator(_plain_number)]
Count = Annotated[int, Field(ge=0, le=_LARGEST), BeforeValidator(_plain_number)]
Value = str | int | float | bool
Values = Annotated[
    list[Value], BeforeValidator(_as_list, json_schema_input_type=list[Value] | Value)
]
Match = dict[str, Values]
Speeds = Positive | Annotated[list[Positive], Field(min_length=1, max_length=MAX_PERIODS)]
Clock = Annotated[str, BeforeValidator(_time_as_text), AfterValidator(_checked_clock)]
Factor = Annotated[float, Field(gt=0, le=2), BeforeValidator(_plain_number)]
RoadType = Literal["highway", "arterial", "residential"]
Snowfall = Literal["light", "medium", "heavy"] | Amount | list[Amount]


class Section(BaseModel):
    """A table of a scenario file. It refuses unknown keys, and cannot be changed once read.

    The docstrings of a subclass and of its fields become the manual's reference.
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )
