"""Cells that divide, die and are carried along a habitat: model A of Breda et al., section 2.1."""

import copy
from types import MappingProxyType
from typing import Self

from ...formulas.structure import substituted
from ...formulas.tree import number
from ...model.capabilities import Capabilities
from ...model.rate import RateInfo
from ...model.structured import StructuredModel
from .words import WORDS

_CROWDED = ("x", "S")


class CellModel(StructuredModel):
    """A population structured by position. Takes the keys of a model file of kind `cells`.

    A rate may also be given directly as a keyword: a number, a formula or a Python function.

    Raises
    ------
    ModelError
        If a key is unknown or a formula cannot be read.

    Examples
    --------
    >>> model = r0core.CellModel(length=1, diffusion=1, division=3, death=1)
    >>> round(r0core.solve(model).r0, 9)
    1.5
    """

    kind = "cells"
    words = WORDS
    RATES = MappingProxyType(
        {
            "velocity": RateInfo(
                "Flow", "c", "the speed of the flow, positive toward the far end.",
                0, _CROWDED, "c", signed=True,
            ),
            "diffusion": RateInfo(
                "Diffusion", "D", "random movement: positive everywhere, or zero everywhere.",
                0, _CROWDED, "D",
            ),
            "division": RateInfo(
                "Division", "β", "the rate at which a cell divides.", None, _CROWDED, r"\beta"
            ),
            "death": RateInfo("Death", "μ", "the rate at which a cell dies.", 0, _CROWDED, r"\mu"),
            "asymmetry": RateInfo(
                "Asymmetry", "ν", "the chance that the mother outlives a division.",
                0, (), r"\nu", share=True,
            ),
            "crowding": RateInfo(
                "Crowding weight", "σ", "how much a cell at x adds to the crowding S.",
                1, ("x",), r"\sigma",
            ),
        }
    )  # fmt: skip

    @classmethod
    def file_keys(cls) -> frozenset[str]:
        return super().file_keys() - {"calibration"}  # which scales new infections

    def _capabilities(self) -> Capabilities:
        return Capabilities(structure=True, polynomial=True, simulation=True)

    @property
    def axis_title(self) -> str:
        return "Position along the habitat"

    def crowded(self, crowding: float) -> Self:
        """The model whose rates stay as they are at this crowding S."""
        level = {"S": number(crowding)}
        held = {k: (substituted(tree, level), info) for k, (tree, info) in self._formulas.items()}
        twin = copy.copy(self)
        vars(twin).update(_formulas=held, _digest=self._digest + f" at S = {crowding!r}".encode())
        return twin

    def equations(self) -> list[str]:
        return [
            r"R_0 = \rho(BM^{-1}), \quad B\varphi = (2-\nu)\,\beta\,\varphi",
            r"M\varphi = (c\varphi - D\varphi')' + \left[(1-\nu)\beta + \mu\right]\varphi",
            r"c\varphi - D\varphi' = 0 \text{ at both ends}",
            *super().equations(),
        ]
