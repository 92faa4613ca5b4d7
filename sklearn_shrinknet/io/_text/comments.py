"""The lines of a file that are not part of its table."""

from collections.abc import Sequence

from .numbers import looks_numeric


def is_marked(text: str) -> bool:
    """Tell whether a line starts with ``#``, as comments do, and some headers and names."""
    return text.startswith("#")


def is_prose(text: str) -> bool:
    """Tell whether a line starts as only a comment or a header does: no name starts so."""
    return text.startswith(("# ", "##"))


def is_remark(cells: Sequence[str]) -> bool:
    """Tell a comment, a code fence or Excel's ``sep=`` line, if it is a row's only cell."""
    first = cells[0].strip()
    if first.startswith("#!{"):  # the rows in which Perseus describes its columns
        return True
    if first in ("#1.2", "#1.3") or not (is_marked(first) or first.startswith(("```", "sep="))):
        return False
    return not any(cell.strip() for cell in cells[1:])


def is_comment(cells: Sequence[str]) -> bool:
    """Tell a row under the header that is no data, even if it has delimiters in it."""
    return is_remark(cells) or (is_prose(cells[0]) and not any(map(looks_numeric, cells)))
