"""The one place where files are read, decoded and written."""

from __future__ import annotations

import codecs
import errno
import json
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, TypeAlias

import tomli

from exact.errors import InputError, quote, unknown
from exact.formats.notices import warn, within
from exact.formats.size_caps import MAX_BYTES, MAX_NESTING, check_limit
from exact.numbers.gate import MAX_EXPONENT

FilePath: TypeAlias = str | os.PathLike[str]

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "this is a zip archive, or a workbook out of place; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "this is an old (.xls) or encrypted workbook; save the sheet as CSV or .xlsx",
    b"\x1f\x8b": "this file is compressed; unpack it first",
    b"%PDF-": "this is a PDF document; save its source as CSV",
    b"{\\rtf": "this is rich text; save it as plain text",
}
_BLOCK = 1 << 20  # bytes read or written at a time
_TOO_DEEP = f"lists and tables are nested past the limit of {MAX_NESTING} levels"


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """The text of a file, with line feeds for line ends and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is read in the code page ``encoding``,
    or as Windows-1252 with a warning.
    """
    return text_of(path, read_bytes(path), encoding)


def read_bytes(path: FilePath) -> bytes:
    with within(path):
        return _read_bytes(Path(path))


def text_of(path: FilePath, data: bytes, encoding: str | None) -> str:
    """:func:`read_text`, from the bytes of a file, since a pipe can be read only once."""
    with within(path):
        text = _decode(data, encoding)
        # Files that were joined have marks inside, and DOS programs end theirs with Ctrl-Z.
        text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        text = text.replace("\n\ufeff", "\n").removesuffix("\x1a")
        if "\0" in text:
            raise InputError("there is a zero byte, so this is not a text file", _line(text, text.find("\0")))
        if not text or text.isspace():
            raise InputError("the file is empty")
        if re.match(r"\s*<(!doctype html|html|\?xml)", text, re.IGNORECASE):
            raise InputError("this is a web page or XML; download the raw file, or save the sheet as CSV")
        return text


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            check_limit(os.fstat(file.fileno()).st_size, MAX_BYTES, "bytes")
            data = bytearray()
            while len(data) <= MAX_BYTES and (block := file.read(_BLOCK)):  # a pipe has no size to ask for
                data += block
    except FileNotFoundError:
        neighbours = []
        with suppress(OSError):
            neighbours = sorted(os.listdir(path.parent))
        hint = unknown("file", path.name, neighbours).cause.partition("; did you mean ")[2]
        raise InputError("there is no such file" + (hint and f"; did you mean {hint}")) from None
    except OSError as error:
        raise InputError(f"cannot be read: {reason(error)}") from None
    check_limit(len(data), MAX_BYTES, "bytes")
    return bytes(data)


def _decode(data: bytes, code_page: str | None) -> str:
    for start, cause in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(cause)
    if code_page is not None:
        try:
            b"\n\0\0\0".decode(code_page, "replace")
        except (LookupError, ValueError):
            raise InputError(f"no encoding {quote(code_page)}; name one such as cp1250 or gbk") from None
    declared = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if declared is None and abs(even - odd) > len(data[:400]) // 8:
        declared = "utf-16-le" if odd > even else "utf-16-be"
    if declared:
        return _strictly(data, declared, "the file is damaged or cut short; save it again as UTF-8")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        position = error.start
    remedy = "save the file as UTF-8, or name its code page with --encoding"
    if code_page:
        return _strictly(data, code_page, remedy)
    if not data.decode("utf-8", "ignore").isascii():  # partly UTF-8, so Windows-1252 would garble it
        return _strictly(data, "utf-8", remedy)
    text = _strictly(data, "cp1252", remedy)
    if "\0" not in text:
        word = re.split(r'[,;"\t\r\n]', text[max(0, position - 20) : position])[-1]
        word += re.split(r'[,;"\t\r\n]', text[position : position + 20])[0]
        seen = f"not UTF-8, so read as Windows-1252, which gives {quote(word.strip())}"
        warn(f"{_line(text, position)}: {seen}; if that is wrong, {remedy}")
    return text


def _strictly(data: bytes, encoding: str, remedy: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        cause = f"the byte 0x{data[error.start]:02X} is not {encoding.upper()} text; {remedy}"
        raise InputError(cause, _line(before, len(before))) from None


def _line(text: str, position: int) -> str:
    number = text.count("\n", 0, position) + 1
    return f"line {number}"


def read_json(path: FilePath) -> Any:
    """The contents of a JSON file, as :func:`parse_json` gives them."""
    text = read_text(path)
    with within(path):
        return parse_json(text)


def parse_json(text: str) -> Any:
    """JSON with no repeated key and no float: a decimal is a ``Decimal``, which the gate takes exactly.

    >>> parse_json('{"a": [1, 0.1]}')
    {'a': [1, Decimal('0.1')]}
    """
    try:
        data = json.loads(
            text,
            object_pairs_hook=_json_object,
            parse_float=_decimal,
            parse_int=lambda digits: int(digits) if len(digits) < 600 else _decimal(digits),
            parse_constant=_decimal,
        )
    except json.JSONDecodeError as error:
        raise _syntax_error("JSON", error.msg.removesuffix(" at"), text, error.pos) from None
    except _RepeatedKeyError:
        raise _repeated_key(text) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    return _shallow(data)


def parse_toml(text: str) -> dict[str, Any]:
    """TOML, with a ``Decimal`` for each decimal."""
    try:
        data: dict[str, Any] = _shallow(tomli.loads(text, parse_float=_decimal))
    except tomli.TOMLDecodeError as error:
        raise _syntax_error("TOML", error.msg, text, error.pos) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:  # Python declines to read a very long integer
        most = sys.get_int_max_str_digits()
        found = re.search(rf"(?<![0-9_\"'/.])[0-9_]{{{most},}}", text)
        cause = f"an integer of more than {most:,} digits must be in quotes"
        raise InputError(cause, _line(text, found.start()) if found else "") from None
    return data


class _RepeatedKeyError(Exception):
    pass


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) < len(pairs):
        raise _RepeatedKeyError
    return data


def _repeated_key(text: str) -> InputError:
    """Find the line of the first repeated key, which the parser does not tell its hook."""
    keys: list[set[str]] = []
    for token in re.finditer(r'("(?:[^"\\]++|\\.)*+")(\s*+:)?|[{}]', text):
        if token[0] == "{":
            keys.append(set())
        elif token[0] == "}":
            keys.pop()
        elif token[2]:
            if (key := json.loads(token[1])) in keys[-1]:
                cause = f"the key {quote(key)} is given twice in one object; keep one"
                return InputError(cause, _line(text, token.start()))
            keys[-1].add(key)
    raise AssertionError("the parser met a repeated key")


def _decimal(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise InputError(f"the exponent of {quote(text)} is past the limit of {MAX_EXPONENT:,}") from None


def _syntax_error(language: str, problem: str, text: str, position: int) -> InputError:
    start = text.rfind("\n", 0, position) + 1
    near = text[max(start, position - 25) : position + 25].partition("\n")[0].strip()
    cause = f"not valid {language}: {problem[:1].lower()}{problem[1:200]}"
    if not text[position:].strip():
        cause += "; the file ends here, so it may be cut short"
    elif near:
        cause += f", near {quote(near)}"
    if re.search("[“”‘’]", near):
        cause += "; use straight quotes"
    elif re.search(r"[=:,\[]\s*[0-9]+ ?/ ?[0-9]", near):
        cause += '; a fraction goes in quotes, like "2/3"'
    elif re.search(r"[=:]\s*[0-9]+,[0-9]", near):
        cause += "; a decimal has a point, not a comma"
    return InputError(cause, f"{_line(text, position)}, column {position - start + 1}")


def _shallow(data: Any) -> Any:
    level = [data] if type(data) in (dict, list) else []
    for _ in range(MAX_NESTING):
        level = [
            item
            for parent in level
            for item in (parent.values() if type(parent) is dict else parent)
            if type(item) is list or type(item) is dict
        ]
    if level:
        raise InputError(_TOO_DEEP)
    return data


def write_text(path: FilePath, text: str | Iterable[str]) -> None:
    """:func:`write_bytes`, in UTF-8. A long text comes in parts, so that it is never in memory whole."""
    write_bytes(path, (block.encode("utf-8", "backslashreplace") for block in blocks(text)))


def blocks(text: str | Iterable[str]) -> Iterator[str]:
    """The parts of a text, joined until they are worth writing."""
    waiting, size = [], 0
    for part in [text] if isinstance(text, str) else text:
        waiting.append(part)
        if (size := size + len(part)) >= _BLOCK:
            yield "".join(waiting)
            waiting, size = [], 0
    yield "".join(waiting)


def write_bytes(path: FilePath, data: Iterable[bytes]) -> None:
    """Write a file whole or not at all: after any failure or interruption, the old one is as it was."""
    check_writable(path)
    with _writing(path):
        if _is_stream(path):
            with open(path, "ab") as stream:
                stream.writelines(data)
            return
        target = Path(os.path.realpath(path))  # a link stays a link
        draft = target.with_name(f".exact-{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as file:
                with suppress(OSError):
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                file.writelines(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def check_writable(path: FilePath) -> None:
    """Refuse a path that cannot be written, before any long work is spent on its contents."""
    with _writing(path):
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise InputError("this is a folder; name a file in it")
        if _is_stream(path):
            return
        if not target.parent.is_dir():
            raise InputError(f"there is no folder {quote(str(Path(path).parent))}; create it first")
        if not all(os.access(part, os.W_OK) for part in (target.parent, target) if part.exists()):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def _is_stream(path: FilePath) -> bool:
    """Is this a device, a pipe or an open descriptor, which renaming would destroy?"""
    if os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def _writing(path: FilePath) -> Iterator[None]:
    with within(path):
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot be written: {reason(error)}") from None


def reason(error: OSError) -> str:
    """The system's words for a failure, to end a sentence with."""
    words = error.strerror or str(error)
    return words[:1].lower() + words[1:]
