"""Names as XML can hold them."""

import re

_NOT_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"


def xml_text(name: str) -> str:
    """XML 1.0 has no way to write most control characters, so they are spelt out, as in `\\x07`."""
    return re.sub(_NOT_XML, lambda found: found[0].encode("unicode_escape").decode(), name)
