"""Users' text, made to fit its place. A Chinese character is two characters wide."""

import textwrap

from rich.cells import cell_len, chop_cells

from simpy_rwa.errors import printable


def shortened(text: str, width: int) -> str:
    """On one line, without its middle if it is too wide. Names often differ only at their ends.

    >>> shortened("Frankfurt am Main, ring 12", 13)
    'Frankf…ing 12'
    """
    text = printable(" ".join(text.split()))
    if cell_len(text) <= width:
        return text
    half = (width - 1) // 2
    return f"{chop_cells(text, half)[0]}…{chop_cells(text[::-1], half)[0][::-1]}"


def wrapped(text: str, width: int, most_lines: int = 3) -> str:
    """In lines of at most ``width`` characters. It is shortened to about ``most_lines`` of them."""
    # textwrap counts characters, so a wide one is padded with a character that no text has.
    padded = "".join(x.ljust(cell_len(x), "\0") for x in shortened(text, width * most_lines))
    lines = textwrap.wrap(padded, width, break_on_hyphens=False)
    # Lines of like length, if that takes no more of them, so that no word stands alone.
    even = max(map(len, padded.split()), default=0) + len(padded) // max(1, len(lines))
    evened = textwrap.wrap(padded, max(1, min(width, even)), break_on_hyphens=False)
    return "\n".join(evened if len(evened) == len(lines) else lines).replace("\0", "")
