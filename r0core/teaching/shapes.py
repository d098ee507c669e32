"""A function of age or position that the user writes, such as a starting shape."""

from collections.abc import Callable

from ..arrays import Array
from ..errors import ModelError, blamed_on, quoted
from ..formulas.parser import parse
from ..formulas.tree import name
from ..model.model import Model
from ..model.rate import Rate, python_tree

Shape = str | Callable[[Array], Array]
"""A formula in x, which may use the model's names, or a Python function of x."""


def as_rate(model: Model, shape: Shape, key: str) -> Rate:
    """The shape with a rate's checks: where it is negative or undefined, an error names `key`."""
    known = {**model.names, "x": name("x")}
    if callable(shape):
        tree = python_tree(key, shape, ("x",), known)
    elif isinstance(shape, str):
        with blamed_on(key):
            tree = parse(shape, known)
    else:
        raise ModelError(f"must be a formula in x or a function, not {quoted(shape)}.", key)
    return Rate(key, tree, tuple(model.values.items())).part(tree)
