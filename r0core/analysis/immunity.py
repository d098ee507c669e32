"""The share that must be immune to stop an infection, and whom it means."""

from ..model.model import Model
from ..solving.solve import solve

# A class with fewer than this share of the cases is not named.
_FEW = 1e-9


def immune_share(model: Model) -> tuple[float, float] | None:
    """The share of all the susceptible, in every class alike, who must be made immune.

    Keeping that share from infection by contact scales B alone, so it is 1 − 1/R0. Where hosts and
    vectors or two sexes are infected, it means that share of each: `immune_whom` says so in words.

    Parameters
    ----------
    model
        A model of any kind.

    Returns
    -------
    tuple of float, or None
        The share and a bound on its error; None for a model that is no infection.

    Raises
    ------
    ModelError
        If the model cannot be solved.

    Examples
    --------
    >>> round(r0core.immune_share(r0core.load("B3").with_calibration(r0=4))[0], 9)
    0.75
    """
    result = solve(model)
    if not model.capabilities.infection:
        return None
    return share_to_immunise(result.r0, result.error)


def share_to_immunise(number: float, error: float) -> tuple[float, float]:
    """1 − 1/`number`, or 0 below 1, with its error."""
    low, share, high = (1 - 1 / max(1.0, number + way * error) for way in (-1, 0, 1))
    return share, max(high - share, share - low)


def immune_whom(model: Model) -> str:
    """Whom `immune_share` is a share of, as words that follow the percentage.

    Parameters
    ----------
    model
        A model of an infection.

    Returns
    -------
    str
        Plain text, which names the classes if new cases arise in several.

    Raises
    ------
    ModelError
        If the model cannot be solved.

    Examples
    --------
    >>> r0core.immune_whom(r0core.load("B3"))
    'of those now susceptible, alike at every age.'
    """
    classes = [f"{', '.join(way[:-1])} and {way[-1]}" for way in infected_classes(model)]
    whom = "of those now susceptible" + ", alike at every age" * model.capabilities.structure
    if not classes:
        return f"{whom}."
    return (
        f"{whom}, in every class that gets infected at once ({'; '.join(classes)}). If only one "
        "class is immunised, it takes a larger share of them, or cannot be done: their type "
        "reproduction number says which."
    )


def infected_classes(model: Model) -> list[list[str]]:
    """For each way of dividing the cases but age, the classes that have some, if several do."""
    ways = [
        [label for label, share in zip(item.labels, item.cases, strict=True) if share > _FEW]
        for way, item in solve(model).breakdowns.items()
        if way != "age"
    ]
    return [way for way in ways if len(way) > 1]
