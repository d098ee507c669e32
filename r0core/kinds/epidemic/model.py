"""An infection in a population structured by age: model B of Breda et al., section 2.2."""

import copy
from typing import Any, Self

import numpy as np

from ...data import ContactData
from ...errors import ModelError
from ...model.capabilities import Capabilities
from ...model.curves import Curve
from ...model.rate import Rate
from ...model.units import DAYS
from ...model.writing import plain
from .age_data import Setting
from .compiling import CompiledEpidemic
from .contacts import total_contacts
from .disease_free import DiseaseFree
from .groups import Groups
from .notation import operator_equations
from .remarks import balance_remarks, data_remarks, outline_remarks, stage_remarks
from .schema import UnitsSpec, VaccineSpec
from .stages import Stages
from .words import WORDS

# The rates that a baseline leaves out, as it does the vaccine.
_MEASURES = ("vaccination", "immune")


class EpidemicModel(CompiledEpidemic):
    """An age-structured epidemic. Takes the keys of a model file of kind `epidemic`.

    A rate may also be given directly as a keyword: a number, a formula or a Python function.

    Raises
    ------
    ModelError
        If a key is unknown, a formula cannot be read, or the data do not fit together.

    Examples
    --------
    >>> model = r0core.EpidemicModel(length=80, ageing=False, contact=0.5, removal=0.25)
    >>> round(r0core.solve(model).r0, 9)
    2.0
    """

    kind = "epidemic"
    words = WORDS

    @property
    def notes(self) -> tuple[str, ...]:
        on_data = data_remarks(self._spec, self._whole, self._file_notes)
        on_balance = balance_remarks(self._spec, self._whole, self._settings)
        on_outline = outline_remarks(self._whole, self.variations)
        return (*on_data, *on_balance, *on_outline, *stage_remarks(self._stages))

    @property
    def compartments(self) -> tuple[str, ...]:
        return self._stages.compartments

    def _capabilities(self) -> Capabilities:
        timed = self.infection_length is not None
        return Capabilities(
            structure=True,
            polynomial=not (timed or self._groups.factors or (self.has_life_table and self.ageing)),
            immunity=self.vaccinates or "immune" in self._spec.rates,
            groups=bool(self._groups.factors),
            kernel=not timed,
            infection=True,
            simulation=True,
            infection_age=timed,
        )

    @property
    def extents(self) -> dict[str, float]:
        return super().extents | ({"tau": self.infection_length} if self.infection_length else {})

    @property
    def stages(self) -> Stages:
        """The infected compartments, and the links between them."""
        return self._stages

    @property
    def groups(self) -> Groups:
        """The combinations of the factors under [groups]. Without any, there is one group."""
        return self._groups

    @property
    def keys_by_group(self) -> frozenset[str]:
        """The keys of the formulas that name a group's member."""
        return self._keys_by_group

    def rate(self, key: str, group: int | None = None) -> Rate:
        """The rate with this key, in one of the `groups` if it names a member."""
        rate = super().rate(key)
        if rate.key not in self._keys_by_group:
            return rate
        if group is None:
            raise ModelError("differs by group, which this computation cannot follow.", rate.key)
        return rate.at(**self._groups.indicators[group])

    def variations(self, key: str) -> dict[str, Rate]:
        if key not in self._keys_by_group:
            return super().variations(key)
        named = self._formulas[key][0].names
        factors = [f.name for f in self._groups.factors if named.intersection(f.members)]
        return {
            ", ".join(self._groups.labels[factor][group] for factor in factors): self.rate(
                key, group
            )
            for group in range(len(self._groups))
        }

    @property
    def vaccine(self) -> VaccineSpec | None:
        """The [vaccine] as it is written. Its values are the rates `vaccine.efficacy` and so on."""
        return self._spec.vaccine

    @property
    def vaccinates(self) -> bool:
        return self.vaccine is not None or "vaccination" in self._spec.rates

    @property
    def pyramid_is_survival(self) -> bool:
        """Whether a pyramid also says how long cases live, for want of a survival curve."""
        return self.ageing and self._spec.population is not None and not self.has_life_table

    @property
    def settings(self) -> tuple[Setting, ...]:
        """The contact matrices, checked and with participants in their rows."""
        return tuple(self._settings)

    @property
    def ageing(self) -> bool:
        return self._spec.ageing

    @property
    def bands(self) -> tuple[float, ...] | None:
        """The lower limits of the contact matrices' bands; None without a matrix."""
        ages = {float(age) for setting in self._settings for age in setting.edges[:-1]}
        return tuple(sorted(ages)) or None

    @property
    def credits(self) -> tuple[str, ...]:
        """The sources of the country data in use."""
        return self._credits

    @property
    def age_unit(self) -> str | None:
        units = self._spec.units or UnitsSpec()
        return units.age or units.time

    @property
    def time_unit(self) -> str | None:
        units = self._spec.units or UnitsSpec()
        return units.time or units.age

    @property
    def axis_title(self) -> str:
        return f"Age ({self.age_unit}s)" if self.age_unit else "Age"

    @property
    def ageing_speed(self) -> float:
        """How much older one gets in a unit of time; 0 without ageing."""
        return self.ageing * self._age_per_time

    @property
    def immunity_speed(self) -> float:
        """The speed of ageing at which immunity was built up before the outbreak."""
        return self._age_per_time * (self.ageing or self._spec.aged_immunity)

    @property
    def _age_per_time(self) -> float:
        return DAYS[self.time_unit or "day"] / DAYS[self.age_unit or "day"]

    def vertical_share(self, group: int | None = None) -> float:
        """θ, the chance that an infected mother's child is infected: in a group, or at most."""
        rates = self.variations("rates.vertical").values()
        chosen = rates if group is None else [self.rate("vertical", group)]
        theta = max(rate.probability() for rate in chosen)
        if theta and not self.ageing:
            raise ModelError(
                "needs births, but with ageing = false nobody is born. Remove one of the two.",
                "rates.vertical",
            )
        return theta

    def unit_warnings(self) -> tuple[str, ...]:
        daily = any(item.country for item in self._spec.contacts)
        if not daily or self.time_unit == "day" or not (self.time_unit or self.ageing):
            return ()
        return (
            'A country\'s contacts are per day and its ages in years. Set units = { age = "year", '
            'time = "day" }, unless the rates already convert them.',
        )

    def _seal(self) -> None:
        self._unprotected: dict[bytes, Self] = {}
        super()._seal()
        if not self.ageing:
            self.vertical_share()

    def _changed(self, *, without: tuple[str, ...] = (), **keys: Any) -> Self:
        """A copy with other top-level keys, in which the rates `without` have their defaults."""
        keys["rates"] = {key: rate for key, rate in self._spec.rates.items() if key not in without}
        twin = copy.copy(self)
        object.__setattr__(twin, "_sealed", False)
        twin._spec = self._spec.model_copy(update=keys)
        twin._whole = self._whole.model_copy(update=keys)
        dropped = tuple(f"{key}." for key, value in keys.items() if value is None)
        twin._formulas = {k: v for k, v in self._formulas.items() if not k.startswith(dropped)}
        twin._set_rates = {k: v for k, v in self._set_rates.items() if k in twin._formulas}
        for key in without:
            twin._set_rates.pop(f"rates.{key}", None)
            twin._add_formula(f"rates.{key}", 0.0, self.RATES[key], None)
        twin._seal()
        return twin

    def without_ageing(self) -> Self:
        """The classical matrix model: nobody ages or is born, so nothing is passed on at birth.

        Each age keeps the immunity that routine vaccination has given it.
        """
        routine = "vaccination" in self._spec.rates or bool(self.vaccine and self.vaccine.doses)
        aged = routine and bool(self.immunity_speed)
        return self._changed(without=("vertical",), ageing=False, aged_immunity=aged)

    def without_deaths(self) -> Self:
        """A model whose pyramid serves as survival, with no case dying before `length` instead."""
        twin = copy.copy(self)
        object.__setattr__(twin, "_sealed", False)
        twin._formulas = self._formulas | {"population": self._formulas["rates.survival"]}
        twin._spec = self._spec.model_copy(update={"rates": self._spec.rates | {"survival": 1.0}})
        twin._add_formula("rates.survival", 1.0, self.RATES["survival"], None)
        twin._seal()
        return twin

    @property
    def has_measures(self) -> bool:
        return super().has_measures or self.capabilities.immunity

    def baseline(self) -> Self:
        """The model with nothing done: no vaccine, nobody immune, each measure at its baseline."""
        plain = super().baseline()
        if not self.capabilities.immunity:
            return plain
        # Sealing a copy hashes all its data, so the copy is made once for all values.
        if self._digest not in self._unprotected:
            self._unprotected[self._digest] = self._changed(without=_MEASURES, vaccine=None)
        twin = copy.copy(self._unprotected[self._digest])
        object.__setattr__(twin, "_values", plain._values)
        return twin

    def contacts(self) -> ContactData | None:
        return total_contacts(self)

    def immunity_curves(self) -> list[Curve]:
        with np.errstate(all="ignore"):
            return DiseaseFree(self.at_time(0)).immunity_curves()

    def population_curves(self) -> list[Curve]:
        with np.errstate(all="ignore"):
            return DiseaseFree(self.at_time(0)).population_curves()

    def _inlined(self) -> tuple[dict[str, Any], tuple[str, ...]]:
        whole = plain(self._whole)
        data = {key: whole[key] for key in ("population", "contacts") if whole.get(key)}
        return self.to_dict() | data, self._credits

    def equations(self) -> list[str]:
        return (
            operator_equations(self, one_stage=self._spec.compartments is None)
            + super().equations()
        )
