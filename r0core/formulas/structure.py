"""What a formula's tree reveals: its factors, and where it switches."""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import combinations

from .distributions import DISTRIBUTIONS
from .tree import COMPARISONS, VARIABLES, Node, difference, name, product

_PLACES = frozenset({"x", "y"})


def factors(tree: Node) -> list[Node]:
    """The factors of `tree`, through any brackets."""
    if tree.op == "product":
        return [factor for arg in tree.args for factor in factors(arg)]
    if tree.op == "inverse" and tree.args[0].op == "product":
        return [
            factor.args[0] if factor.op == "inverse" else Node("inverse", (factor,))
            for factor in factors(tree.args[0])
        ]
    return [tree]


@lru_cache(maxsize=256)
def separate(tree: Node) -> tuple[Node, Node, Node, Node]:
    """Split `tree` into factors in neither x nor y, in x alone, in y alone, and in both."""
    groups: tuple[list[Node], ...] = ([], [], [], [])
    for factor in factors(tree):
        groups[("x" in factor.names) + 2 * ("y" in factor.names)].append(factor)
    scalar, in_x, in_y, in_both = map(product, groups)
    return scalar, in_x, in_y, in_both


@lru_cache(maxsize=256)
def as_function_of_x(tree: Node) -> Node:
    """`tree` with x in place of y."""
    return substituted(tree, {"y": name("x")})


def substituted(tree: Node, trees: Mapping[str, Node]) -> Node:
    """`tree` with these trees in place of their names."""
    if tree.op == "name":
        return trees.get(tree.value, tree)
    if tree.names.isdisjoint(trees):
        return tree
    return Node(tree.op, tuple(substituted(arg, trees) for arg in tree.args), tree.value)


@lru_cache(maxsize=64)
def uncrowded(tree: Node) -> Node:
    """`tree` without the terms that S multiplies, which would hide its common factors."""
    terms = tree.args if tree.op == "sum" else ()
    kept = tuple(term for term in terms if name("S") not in factors(term))
    return kept[0] if len(kept) == 1 else Node("sum", kept) if kept else tree


def scaling_factor(tree: Node, parameter: str) -> Node | None:
    """The factor of `tree` that holds `parameter`, if that factor is free of x, y and S."""
    holding = [factor for factor in factors(tree) if parameter in factor.names]
    if not holding or any(factor.names & VARIABLES or factor.opaque for factor in holding):
        return None
    return product(holding)


@lru_cache(maxsize=256)
def switches(tree: Node, variables: frozenset[str] = _PLACES) -> tuple[Node, ...]:
    """Formulas at whose zeros `tree` may jump, kink or blow up, innermost first."""
    found: list[Node] = []
    for node in tree.walk():
        if node.op in COMPARISONS:
            found.append(difference(*node.args))
        elif node.op in ("min", "max"):
            found.extend(difference(*pair) for pair in combinations(node.args, 2))
        elif node.op in ("abs", "sqrt", "log", "inverse", *DISTRIBUTIONS) or _is_root_or_pole(node):
            found.append(node.args[0])
    return tuple(dict.fromkeys(node for node in found if node.names & variables))


@lru_cache(maxsize=256)
def table_ages(tree: Node) -> tuple[float, ...]:
    return tuple(age for node in tree.walk() if node.op == "table" for age in node.value.ages)


@lru_cache(maxsize=256)
def polynomial_degree(tree: Node, variables: frozenset[str] = _PLACES) -> float:
    """The degree of `tree` in the variables; inf if it is no polynomial."""
    if not tree.names & variables:
        return 0
    if tree.op == "name":
        return 1
    if tree.op in ("sum", "negative"):
        return max(polynomial_degree(arg, variables) for arg in tree.args)
    if tree.op == "product":
        return sum(polynomial_degree(arg, variables) for arg in tree.args)
    if tree.op == "power" and not _is_root_or_pole(tree):
        return polynomial_degree(tree.args[0], variables) * max(float(tree.args[1].value), 1)
    return math.inf


def is_stepwise(tree: Node) -> bool:
    """Whether `tree` depends on x and y only through steps, each at a fixed place."""
    places = tree.names & _PLACES
    if not places or tree.op == "table":
        return True
    if tree.op in COMPARISONS:
        return len(places) == 1 and "t" not in tree.names and not tree.opaque
    return tree.op not in ("name", "python") and all(map(is_stepwise, tree.args))


@lru_cache(maxsize=256)
def is_step_function(tree: Node) -> bool:
    """Whether `tree` holds x only in tables and in comparisons of straight lines."""
    if "x" not in tree.names or tree.op == "table":
        return True
    if tree.op in COMPARISONS and all(polynomial_degree(arg) <= 1 for arg in tree.args):
        return True
    return tree.op not in ("name", "python") and all(map(is_step_function, tree.args))


def _is_root_or_pole(node: Node) -> bool:
    if node.op != "power":
        return False
    exponent = node.args[1]
    return not (exponent.op == "number" and exponent.value.is_integer())
