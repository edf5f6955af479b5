"""The table of file formats. Each is a module here, loaded on first use, whose `read` gives a `Grid`."""

import re
from pathlib import Path
from typing import NamedTuple

from dcggm.errors import InputError


class Format(NamedTuple):
    name: str
    signature: bytes
    """Matches the start of such a file."""
    options: tuple[str, ...] = ()
    """Those of `FORMAT_OPTIONS` that apply."""


FORMAT_OPTIONS = ("sheet", "separator", "decimal", "header", "encoding")
# Zero bytes and a byte-order mark may come between the characters. A header can start "[mg/l]" too.
JSON_START = rb'[\s\0\xef\xbb\xbf\xfe\xff]*(\{[\s\0]*["}]|\[[\s\0]*([][{"]|-?\d[-+.\deE\s\0]*,|null|NaN))'
FORMATS = (
    Format("npy", rb"\x93NUMPY"),
    Format("parquet", rb"PAR1[\0-\x08\x15]", ("decimal",)),
    Format("xlsx", rb"PK\x03\x04", ("sheet", "decimal", "header")),
    Format("json", JSON_START, ("decimal", "encoding")),
)
TEXT = Format("csv", rb"", ("separator", "decimal", "header", "encoding"))
UNSUPPORTED = {
    rb'((//|/\*|```).*\s+){1,50}(\{\s*"|\[\s*[\[{])': "JSON under a comment, which JSON does not allow",
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    rb"%PDF": "a PDF",
    rb"\$FL[23]": "an SPSS file",
    rb"\x89HDF|MATLAB \d": "an HDF5 or MATLAB file",
    rb"RD[XA]\d\n|X\n\0": "an R data file",
    rb"ARROW1": "an Arrow file",
    rb"(?s).{257}ustar": "a tar archive",
    rb"\x80[\x02-\x05]": "a pickle, which is never opened",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|stata_dta)": "HTML, XML or a Stata file",
}


def recognise(path: Path) -> Format:
    with path.open("rb") as file:
        start = file.read(4096)
    if not start:
        raise InputError("empty_file", "The file is empty. Send its bytes, as in `curl --data-binary @FILE`.")
    if re.match(rb"--\S+\r\nContent-Disposition: form-data", start, re.IGNORECASE):
        raise InputError(
            "unsupported_format",
            "The body is a multipart form. Send the file's bytes alone, as in `curl --data-binary @FILE`.",
        )
    for candidate in FORMATS:
        if re.match(candidate.signature, start):
            return candidate
    for signature, description in UNSUPPORTED.items():
        if re.match(signature, start):
            raise InputError(
                "unsupported_format",
                f"The file is {description}. Save the table as CSV, xlsx, Parquet, .npy or JSON.",
            )
    return TEXT
