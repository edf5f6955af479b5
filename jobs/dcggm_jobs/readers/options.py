"""What a caller may say about a file. Whatever is left out is worked out from the content."""

import codecs
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

NAMED_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
NAMED_MARKS = {"point": ".", "dot": ".", "comma": ",", ".": ".", ",": ","}
HEADER_WORDS = {"true": "true", "yes": "true", "false": "false", "no": "false", "none": "false", "0": "false"}


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    kind: Literal["data", "covariance"] | None = Field(
        None, description="By default `data`, unless the file shows that it holds a covariance."
    )
    sheet: str | None = Field(None, description="A workbook's sheet: its name, or its number from 1.")
    separator: str | None = Field(
        None, description="One character, or `comma`, `semicolon`, `tab`, `space` or `pipe`."
    )
    decimal: str | None = Field(None, description="The decimal mark: `point` or `comma`.")
    header: str | None = Field(
        None, description="`true`, `false`, or the number of the row that holds the names."
    )
    columns: list[str] | None = Field(
        None, description="The columns to use: names, numbers from 1 or ranges such as `2-9`."
    )
    transposed: bool = Field(False, description="The file has one variable per row.")
    encoding: str | None = Field(None, description="A text file's encoding, such as `cp1250`.")

    @field_validator("separator")
    @classmethod
    def _one_character(cls, value: str | None) -> str | None:
        if value is None:
            return None
        separator = NAMED_SEPARATORS.get(value.lower(), value)
        if len(separator) != 1 or separator in '"\r\n\0':
            raise ValueError("give one character, or comma, semicolon, tab, space or pipe")
        return separator

    @field_validator("decimal")
    @classmethod
    def _point_or_comma(cls, value: str | None) -> str | None:
        if value is not None and value.lower() not in NAMED_MARKS:
            raise ValueError("give point or comma")
        return value and NAMED_MARKS[value.lower()]

    @field_validator("header")
    @classmethod
    def _flag_or_row(cls, value: str | None) -> str | None:
        if value is None or value.lower() in HEADER_WORDS:
            return value and HEADER_WORDS[value.lower()]
        if not value.isdecimal() or len(value) > 9:
            raise ValueError("give true, false or a row number")
        return value

    @field_validator("encoding")
    @classmethod
    def _text_encoding(cls, value: str | None) -> str | None:
        if value is None:
            return None
        try:
            "text".encode(value)
        except (LookupError, ValueError):
            raise ValueError("give an encoding such as utf-8, cp1252 or shift_jis") from None
        return codecs.lookup(value).name
