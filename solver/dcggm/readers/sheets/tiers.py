"""Headers of several rows, in which a name is whole only with the group above it."""

from dcggm.readers.sheets.header import Head, is_comment
from dcggm.readers.sheets.multi_index import MOST_TIERS, joined_names, names_the_index
from dcggm.readers.text.cells import is_number


def name_tiers(header: int, head: Head) -> list[int]:
    """The fewest rows around the header that give each column a name of its own."""
    if head.levels:
        return head.levels.rows
    named = {number for number, _ in head.name_rows} | {header}

    def is_tier(number: int) -> bool:
        cells = head.typed.get(number)
        if cells is None or is_comment(cells):
            return False
        values = head.values(cells)
        return number in named or (len(values) > 1 and not any(map(is_number, values))) or is_group(number)

    def is_group(number: int) -> bool:
        """Merged cells above the names may be few, and may hold years."""
        return number < header and 1 < len(head.values(head.typed[number])) <= len(head.numeric) / 2

    def names_all(rows: range) -> bool:
        names = head.values(joined_names([head.typed[number] for number in rows], head.numeric))
        return len(set(names)) == len(head.numeric)

    top, bottom = header, header
    while is_tier(top - 1) and header - top < MOST_TIERS:
        top -= 1
    while is_tier(bottom + 1) and bottom - header < MOST_TIERS:
        bottom += 1
    if top == bottom:
        return [header]
    following = next((number for number in head.typed if number > bottom), 0)
    if names_the_index(head.typed.get(following, [])):  # as pandas writes several levels
        return [*range(top, bottom + 1), following]
    spans = [range(first, last + 1) for first in range(top, header + 1) for last in range(header, bottom + 1)]
    return list(next(filter(names_all, sorted(spans, key=len)), [header]))
