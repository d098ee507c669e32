"""The rates that a model sets, as equations in LaTeX."""

from collections.abc import Collection, Iterable, Mapping

from ..formulas.latex import is_symbol, latex, relabelled
from ..formulas.tree import VARIABLES, Node, name
from .parameter import Parameter
from .rate import RateInfo


def symbols(parameters: Mapping[str, Parameter], taken: Collection[str]) -> dict[str, str]:
    """The label of each parameter whose label is a symbol that stands for nothing else."""
    labels = [item.label for item in parameters.values()]
    return {
        key: label
        for key, label in zip(parameters, labels, strict=True)
        if is_symbol(label) and labels.count(label) == 1 and label not in taken
    }


def rate_equations(
    formulas: Iterable[tuple[Node, RateInfo]],
    parameters: Mapping[str, Parameter],
    names: Collection[str],
    further_variables: Collection[str],
) -> list[str]:
    """A line for each formula. A parameter shows as its label, unless `names` has that label."""
    labels = symbols(parameters, VARIABLES.union(names))
    lines = []
    for formula, info in formulas:
        tree = relabelled(formula, labels)
        if not info.variables and tree == name(info.symbol):
            continue  # θ = θ says nothing
        variables = [v for v in info.variables if v != "S" or v in tree.names]
        variables += [v for v in further_variables if v in tree.names]
        arguments = f"({', '.join(variables)})" if variables else ""
        lines.append(f"{info.latex}{arguments} = {latex(tree)}")
    return lines
