"""The schema's complaints, in words that name the key and the fix."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from snowroute.errors import InputError, did_you_mean
from snowroute.scenario.schema import Scenario

_MAX_FAULTS = 8
_WANTED = {
    "float_type": "a number, with no unit or quotes",
    "float_parsing": "a number, with no unit or quotes",
    "finite_number": "a finite number; leave a limit out to have none",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "string_type": 'text in "quotes"',
    "path_type": 'a file name in "quotes"',
    "list_type": "a list in [brackets]",
    "tuple_type": "a list in [brackets]",
    "dict_type": "a table of keys",
    "model_type": "a table of keys",
    "greater_than": "greater than {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than_equal": "at most {le:,.0f}",
    "too_short": "a list of at least {min_length}",
    "too_long": "a list of at most {max_length}",
    "literal_error": "{expected}",
}


def validated(keys: dict[str, Any], source: str) -> Scenario:
    """The keys as a `Scenario`, or an `InputError` that names the file `source` and the key."""
    try:
        return Scenario.model_validate(keys)
    except ValidationError as error:
        raise InputError(f"{source}: {_explained(error, keys)}") from None


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The tables of keys that a field of this type can hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def _explained(error: ValidationError, keys: dict[str, Any]) -> str:
    # A value that may have several types draws a complaint for each. The telling one is about
    # its size or, failing that, about the deepest item.
    by_key: dict[tuple[str, ...], list[ErrorDetails]] = {}
    for fault in error.errors():
        by_key.setdefault(_key_of(fault, keys), []).append(fault)
    messages = [
        _message(key, min(faults, key=lambda f: (f["type"].endswith("_type"), -len(f["loc"]))))
        for key, faults in by_key.items()
        if not any(other[: len(key)] == key and other != key for other in by_key)
    ]
    more = [f"... and {len(messages) - _MAX_FAULTS} more."] * (len(messages) > _MAX_FAULTS)
    return "\n  ".join(messages[:_MAX_FAULTS] + more)


def _key_of(fault: ErrorDetails, keys: dict[str, Any]) -> tuple[str, ...]:
    """The fault's place, without list positions and the names of types that pydantic adds."""
    parts, value = [], keys
    for part in fault["loc"]:
        if isinstance(value, dict) and part in value:
            parts.append(str(part))
            value = value[str(part)]
        elif isinstance(value, list) and isinstance(part, int) and part < len(value):
            value = value[part]
    if fault["type"] == "missing" and isinstance(fault["loc"][-1], str):
        parts.append(fault["loc"][-1])
    return tuple(parts)


def _message(key: tuple[str, ...], fault: ErrorDetails) -> str:
    dotted, kind, given = ".".join(key), fault["type"], fault["input"]
    context = fault.get("ctx", {})
    if kind == "extra_forbidden":
        return f"unknown key `{dotted}`.{_hint_for_unknown(key)}"
    if kind == "missing":
        if isinstance(fault["loc"][-1], int):
            return f"`{dotted}` has too few values in {given!r}."
        return f"`{dotted}` is missing. Add it." + ' It is "us" or "metric".' * (dotted == "units")
    if kind == "value_error":
        return f"`{dotted}`: {context['error']}"
    shown = f"`{dotted}` is {repr(given)[:60]}"
    if kind not in _WANTED:
        return f"{shown}: {fault['msg']}."
    message = f"{shown}, but must be {_WANTED[kind].format(**context)}."
    if kind == "literal_error" and isinstance(given, str):
        hint = did_you_mean(given, context["expected"].split("'")[1::2])
        message += hint if hint.endswith("?") else ""
    return message


def _hint_for_unknown(key: tuple[str, ...]) -> str:
    section: type[BaseModel] = Scenario
    named = False  # whether the next part is a name of the user's, as in depots.NAME
    for part in key[:-1]:
        if not named:
            annotation = section.model_fields[part].annotation
            section = next(sections_in(annotation))
        named = not named and getattr(annotation, "__origin__", None) is dict
    if key[-1] in Scenario.model_fields:
        return " It belongs at the top of the file, above the first [heading]."
    homes = [
        name
        for name, field in Scenario.model_fields.items()
        if any(key[-1] in other.model_fields for other in sections_in(field.annotation))
    ]
    return (
        f" It belongs under `{homes[0]}`." if homes else did_you_mean(key[-1], section.model_fields)
    )
