"""Names in CSV files."""

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_cell(text: str) -> str:
    """Quote a name where CSV needs it, and keep a spreadsheet from running it as a formula."""
    if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r")):
        text = "'" + text
    # Some spreadsheets split at semicolons or tabs, which would start a new cell inside the name.
    if any(mark in text for mark in ',;"\t\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text
