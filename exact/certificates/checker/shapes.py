"""What a certificate may contain. Whatever the checker would ignore or misread is refused here.

A shape is a function that reads a value: names come back as text, and numbers as rationals.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

from exact.errors import InputError, at, quote, unknown
from exact.numbers.gate import rational

Shape: TypeAlias = Callable[[Any], Any]

_parsed = lru_cache(1 << 14)(rational)  # long fractions come again and again


def number(value: object) -> Any:
    return _parsed(value) if type(value) is str else rational(value)


def name(value: object) -> str:
    """As in an instance file, an integer stands for its digits."""
    if type(value) not in (str, int):
        raise InputError(f"expected a name, got {quote(value)}")
    return str(value)


def whole(value: object) -> int:
    if type(value) is not int:
        raise InputError(f"expected a whole number, got {quote(value)}")
    return value


def one_of(*options: object) -> Shape:
    def read(value: object) -> object:
        if not any(type(value) is type(option) and value == option for option in options):
            raise unknown("such value as", value, options)
        return value

    return read


def or_null(shape: Shape) -> Shape:
    return lambda value: None if value is None else shape(value)


def list_of(shape: Shape, length: int | None = None) -> Shape:
    def read(value: object) -> list[Any]:
        if not isinstance(value, list | tuple) or length not in (None, len(value)):
            raise InputError(f"expected a list{f' of {length}' if length else ''}, got {quote(value)}")
        return [_part(shape, item, index) for index, item in enumerate(value)]

    return read


def by_name(shape: Shape) -> Shape:
    def read(value: object) -> dict[str, Any]:
        given = _mapping(value)
        result = {name(key): _part(shape, item, name(key)) for key, item in given.items()}
        if len(result) < len(given):
            raise InputError("a name is listed twice")
        return result

    return read


def record(optional: Mapping[str, Shape] | None = None, /, **required: Shape) -> Shape:
    """A table with every ``required`` key, and no other but the ``optional`` ones."""
    shapes = {**required, **(optional or {})}

    def read(value: object) -> dict[str, Any]:
        given = _mapping(value)
        for key in given:
            if key not in shapes:
                raise InputError(f"it has an unknown key {quote(key)}")
        for key in required:
            if key not in given:
                raise InputError(f"{quote(key)} is missing")
        return {key: _part(shapes[key], item, key) for key, item in given.items()}

    return read


def by_key(**shapes: Shape) -> Shape:
    """The shape named after the first of these keys that a table has."""

    def read(value: object) -> Any:
        for key, shape in shapes.items():
            if key in _mapping(value):
                return shape(value)
        raise InputError(f"it has none of the keys {', '.join(shapes)}")

    return read


def _mapping(value: object) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table, got {quote(value)}")
    return value


def _part(shape: Shape, value: object, key: str | int) -> Any:
    try:
        return shape(value)
    except InputError:
        with at(f"[{key}]" if isinstance(key, int) else quote(key).strip('"')):
            raise


def names(value: Any) -> Any:
    return list(value) if type(value) is list and set(map(type, value)) <= {str} else list_of(name)(value)


amounts = by_name(number)
matrix = by_name(amounts)
# Weights and orders, whose greedy vectors are averaged.
cover = list_of(record(weight=number, order=names))


def header(kind: str, version: int) -> dict[str, Shape]:
    return {"certificate": one_of(kind), "format": one_of(version)}
