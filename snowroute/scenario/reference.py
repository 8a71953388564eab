"""The JSON Schema and the reference page, both made from the schema.

`python -m snowroute.scenario.reference docs` writes them.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from snowroute.scenario.schema import Scenario
from snowroute.scenario.toml_text import toml_value

SCHEMA_FILE, PAGE_FILE = "scenario.schema.json", "scenario-reference.md"

_Json = dict[str, Any]

_INTRODUCTION = f"""\
# Scenario reference

Every key of a scenario file. [Rules](rules.md) and the pages around it explain them
by task. This page is made from the schema by `python -m snowroute.scenario.reference docs`.

An editor with TOML support completes and checks keys if the scenario's first line points to
[{SCHEMA_FILE}]({SCHEMA_FILE}): `#:schema {SCHEMA_FILE}`.
`snowroute init --schema --out {SCHEMA_FILE}` writes a copy.
"""
_TYPE_NAMES = {"string": "text", "integer": "whole number", "boolean": "true or false"}


def json_schema() -> _Json:
    """The JSON schema by which an editor checks a scenario file as it is typed.

    TOML has no null, and any key may be left to an extended scenario.
    """

    def for_toml(node: Any) -> Any:
        if isinstance(node, list):
            return [for_toml(item) for item in node if item != {"type": "null"}]
        if not isinstance(node, dict):
            return node
        kept = {
            k: for_toml(v)
            for k, v in node.items()
            if v is not None and k not in ("required", "title")
        }
        if "description" in kept:
            kept["description"] = " ".join(kept["description"].split())
        return kept.pop("anyOf")[0] | kept if len(kept.get("anyOf", ())) == 1 else kept

    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": "snowroute scenario"} | for_toml(
        Scenario.model_json_schema()
    )


def reference_files() -> dict[str, str]:
    """The text of the manual's page of keys and of the JSON schema, by file name."""
    schema = json_schema()
    page = _INTRODUCTION + "".join(f"{line}\n" for line in _sections("", schema, schema["$defs"]))
    return {SCHEMA_FILE: json.dumps(schema, indent=1) + "\n", PAGE_FILE: page}


def _sections(heading: str, table: _Json, definitions: _Json) -> Iterator[str]:
    yield f"\n## `{heading}`\n\n{table['description']}" if heading else "\n## Top level"
    yield "\n| Key | Value | Default | Meaning |\n|---|---|---|---|"
    below = []
    for key, field in table["properties"].items():
        dotted = f"{heading.strip('[]')}.{key}".lstrip(".")
        nested = {
            f"[{dotted}]": field,
            f"[{dotted}.NAME]": field.get("additionalProperties", {}),
            f"[[{dotted}]]": field.get("items", {}),
        }
        if found := [(name, node["$ref"]) for name, node in nested.items() if "$ref" in node]:
            below += found
        else:
            default = field.get("default", "")
            shown = "" if default in ("", [], {}) else f"`{toml_value(default)}`"
            yield f"| `{key}` | {_in_words(field)} | {shown} | {field['description']} |"
    for name, reference in below:
        yield from _sections(name, definitions[reference.rpartition("/")[2]], definitions)


def _in_words(field: _Json) -> str:
    if {"type": "boolean"} in field.get("anyOf", ()) and len(field["anyOf"]) > 2:  # a cell's value
        return "value or list" if field["anyOf"][0]["type"] == "array" else "value"
    if "anyOf" in field:
        return " or ".join(dict.fromkeys(map(_in_words, field["anyOf"])))
    if "enum" in field or "const" in field:
        return ", ".join(
            f"`{toml_value(value)}`" for value in field.get("enum") or [field["const"]]
        )
    if field["type"] == "array":
        return "list"
    if field["type"] == "object":
        return "`{ COLUMN = [values] }`" if "anyOf" in field["additionalProperties"] else "table"
    kind: str = field["type"]
    return "path" if field.get("format") == "path" else _TYPE_NAMES.get(kind, kind)


if __name__ == "__main__":
    for name, text in reference_files().items():
        Path(sys.argv[1], name).write_text(text, encoding="utf-8", newline="\n")
