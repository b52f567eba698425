"""Instances as TOML, JSON and PrefLib text."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from exact.errors import InputError
from exact.formats.files import FilePath, write_text
from exact.formats.notices import within
from exact.formats.output.json_writing import json_parts
from exact.formats.output.preflib_writing import ORDERS, preflib_text
from exact.model.instance import Instance

_WIDTH = 100
# The keys under which text is a number, and so may lose its quotes. Under any other it is a name.
_NUMBERS = {"demand", "max_per_good", "share", "capacity", "capacities", "rank", "ranks"}
_NUMBERS |= {"weights", "weight", "vectors", "points"}
# The keys of these tables are names, which say nothing about their values.
_BY_NAME = {"capacities", "weights", "vectors", "edges", "covers"}


def save(instance: Instance, path: FilePath) -> None:
    """Write ``instance`` whole or not at all, as ``.toml`` or ``.json``, or its rankings as PrefLib."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance and then a path, got a {type(instance).__name__} first")
    suffix = Path(path).suffix.lower()
    if suffix in (".toml", ".json"):
        write_text(path, instance_toml(instance) if suffix == ".toml" else json_parts(instance.to_dict()))
        return
    with within(path):
        if suffix[1:] not in ORDERS:
            raise InputError(
                f"the name of an instance file ends in .toml or .json, or one of .{', .'.join(ORDERS)}"
            )
        text = preflib_text(instance, Path(path).name, suffix[1:])
    write_text(path, text)


def instance_toml(instance: Instance) -> str:
    """The instance as a person would type it, with a ranking on one line; TOML libraries give it many."""
    data = instance.to_dict()
    sections = [
        ("[supply]\n", data.pop("supply")),
        *(("[[agents]]\n", agent) for agent in data.pop("agents")),
    ]
    return "\n".join(
        title + "".join(_line(key, value) for key, value in table.items())
        for title, table in [("", data), *sections]
    )


def _line(key: str, value: Any) -> str:
    line = f"{key} = {_value(value, key)}\n"
    if len(line) > _WIDTH and isinstance(value, list) and isinstance(value[0], dict):
        return f"{key} = [\n" + "".join(f"  {_value(item, key)},\n" for item in value) + "]\n"
    return line


def _value(value: Any, under: str) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{_key(k)} = {_value(item, under if under in _BY_NAME else k)}" for k, item in value.items()
        )
        return "{ " + ", ".join(pairs) + " }" if value else "{}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_value(item, under) for item in value) + "]"
    if isinstance(value, int) or (under in _NUMBERS and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", value)):
        return str(value)
    return _string(value)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _string(key)


def _string(text: str) -> str:
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    if not text.isprintable():
        text = "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in text)
    return f'"{text}"'
