"""Word the notices that say how a file was read."""

from collections.abc import Collection, Iterable

from simpy_rwa.errors import counted, listed


def notice_lines(source: str, account: Iterable[str], remarks: Iterable[str]) -> list[str]:
    """One line for what was read from where, and one for each remark.

    A remark is a guess, a change or an omission that may change the answer.
    """
    return [f"{source}: {line}." for line in ("; ".join(account), *remarks) if line]


def summed(pairs: Collection[tuple[str, str]]) -> list[str]:
    """The remark on pairs of nodes that a file gives more than one demand."""
    names = listed((f"{a} to {b}" for a, b in pairs), 3)
    remark = f"added up the demands of {counted(len(pairs), 'pair')} listed more than once"
    return [f"{remark} ({names})"] if pairs else []
