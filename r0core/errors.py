"""The errors that the library raises on purpose."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class ModelError(ValueError):
    """Bad input. The message names the key, the place and the remedy.

    `key` is the dotted path of the entry at fault, such as ``rates.death``, where there is one.

    Examples
    --------
    >>> try:
    ...     r0core.CellModel(length=1, division="2x")
    ... except r0core.ModelError as error:
    ...     print(error.key)
    rates.division
    """

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(f"{key}: {message}" if key else message)
        self.key = key
        self.reason = message


class TimeLimitError(TimeoutError):
    """The computation ran past the limit set by `time_limit`.

    Examples
    --------
    >>> try:
    ...     with r0core.time_limit(0):
    ...         r0core.solve(r0core.load("B3"), n=900)
    ... except r0core.TimeLimitError:
    ...     print("stopped")
    stopped
    """


@contextmanager
def blamed_on(key: str) -> Iterator[None]:
    """Make a `ModelError` from within the block name this key."""
    try:
        yield
    except ModelError as error:
        raise ModelError(error.reason, key) from None


def quoted(text: object, most: int = 60) -> str:
    """A user's text, cut short enough for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= most else shown[:most] + "…")


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else lists them."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word[:100].casefold(), by_folded, n=1, cutoff=0.6)
    if near:
        return f"Did you mean {quoted(by_folded[near[0]])}?"
    names = list(by_folded.values())
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:20])}{', …' if len(names) > 20 else '.'}"
