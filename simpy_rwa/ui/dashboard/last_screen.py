"""What a small terminal still shows when a command ends. Details come first, and scroll away."""

import math
import textwrap
from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

Line = Text | str
SCREEN = 22  # lines, which leaves two of 24 for the line about the files and the prompt


def wrapped(line: Line, width: int) -> list[Text]:
    """A long sentence or title, broken between its words. Tables and commands stay as they are."""
    text = Text(line) if isinstance(line, str) else line
    sentence = text.plain.endswith((".", ":")) and not text.spans and "  " not in text.plain
    if text.cell_len <= width or not (sentence or text.no_wrap is False):
        return [text]
    parts = list(text.wrap(Console(), width))
    for part in parts:
        part.rstrip()
    return parts


def between_words(text: str, width: int) -> str:
    """A notice, in lines that a terminal need not break. A long path stays whole, to be copied."""
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, text.split("\n")))


def height(lines: Iterable[Line], width: int) -> int:
    """The rows of the terminal that some lines take."""
    parts = (part for line in lines for part in wrapped(line, width))
    return sum(math.ceil(part.cell_len / width) or 1 for part in parts)
