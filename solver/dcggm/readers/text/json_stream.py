"""Walk through a JSON text one row at a time, so that it is never all in memory as Python objects."""

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

from dcggm.errors import InputError
from dcggm.readers.text.cells import Stored
from dcggm.support.wording import quoted

CHUNK_CHARACTERS = 1 << 18
LONGEST_VALUE = 1 << 26
NOT_SPACE = re.compile(r"\S")
# A value cut off by the end of the buffer fails, or ends early, within this distance of it.
MARGIN = 16


def repeated_key(key: str) -> InputError:
    return InputError("duplicate_name", f"The name {quoted(key)} is repeated. Give each its own name.")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise repeated_key(key)
        members[key] = value
    return members


class JsonStream:
    """Numbers come back as `Stored` text."""

    def __init__(self, text: TextIO) -> None:
        self._text, self._buffer, self._at, self._lines_before = text, "", 0, 0
        self._skimmer = json.JSONDecoder(parse_float=str, parse_int=str, strict=False)
        self._decoder = json.JSONDecoder(
            parse_float=Stored,
            parse_int=Stored,
            parse_constant=Stored,
            object_pairs_hook=_object,
            strict=False,
        )

    def peek(self) -> str:
        """The next character that is not a space, or nothing at the end."""
        while not (found := NOT_SPACE.search(self._buffer, self._at)):
            self._at = len(self._buffer)
            if not self._read_more():
                return ""
        self._at = found.start()
        return found[0]

    def value(self) -> Any:
        return self._decode(self._decoder)

    def skim(self) -> Any:
        """A value with its numbers as plain text, which is much quicker where only its shape matters."""
        return self._decode(self._skimmer)

    def _decode(self, decoder: json.JSONDecoder) -> Any:
        self.peek()
        while True:
            try:
                value, end = decoder.raw_decode(self._buffer, self._at)
            except json.JSONDecodeError as error:
                cut_off = error.pos > len(self._buffer) - MARGIN or error.msg.startswith("Unterminated")
                if not (cut_off and self._read_more()):
                    raise self._invalid(error.msg, error.pos) from None
            except RecursionError:
                raise self._invalid("Nested too deeply", self._at) from None
            else:
                if end <= len(self._buffer) - MARGIN or not self._read_more():
                    self._at = end
                    return value

    def elements(self, skim: bool = False) -> Iterator[Any]:
        return (self.skim() if skim else self.value() for _ in self._items("[", "]"))

    def keys(self) -> Iterator[str]:
        """An object's keys. The caller takes each one's value before asking for the next."""
        for _ in self._items("{", "}"):
            if self.peek() != '"':
                raise self._invalid("Expecting a name in double quotes", self._at)
            key = self.value()
            self._expect(":")
            yield key

    def values_to_end(self) -> Iterator[Any]:
        while self.peek():
            yield self.value()

    def _items(self, opening: str, closing: str) -> Iterator[None]:
        self._expect(opening)
        while self.peek() != closing:
            yield
            if self.peek() != closing:
                self._expect(",")
        self._at += 1

    def _expect(self, character: str) -> None:
        if self.peek() != character:
            raise self._invalid(f"Expecting '{character}'", self._at)
        self._at += 1

    def _read_more(self) -> bool:
        pending = len(self._buffer) - self._at
        if pending > LONGEST_VALUE:
            raise InputError(
                "line_too_long",
                f"One row or column of the JSON is longer than the limit of {LONGEST_VALUE:,} characters. "
                "Give a list of rows, one per observation.",
            )
        # Doubling keeps the time linear when one value spans many chunks.
        more = self._text.read(max(CHUNK_CHARACTERS, pending))
        if more:
            self._lines_before += self._buffer.count("\n", 0, self._at)
            self._buffer, self._at = self._buffer[self._at :] + more, 0
        return bool(more)

    def _invalid(self, problem: str, position: int) -> InputError:
        line = self._lines_before + self._buffer.count("\n", 0, position) + 1
        return InputError("invalid_json", f"The JSON is broken in line {line}: {problem}. Correct it there.")
