"""Check an epidemic's data by age band, and bring it in from files and countries."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ... import data
from ...arrays import Array, frozen
from ...errors import ModelError, blamed_on
from ...formulas.tree import Steps
from ...model.schema import validated
from .schema import BandsSpec, ContactsSpec, LifeTableSpec, PopulationSpec, TableSpec

Bands = TypeVar("Bands", bound=BandsSpec)

_FIELDS = {
    TableSpec: "values",
    PopulationSpec: "counts",
    LifeTableSpec: "survivors",
    ContactsSpec: "matrix",
}
_READERS: dict[str, Any] = {
    "values": data.read_table,
    "counts": data.read_population,
    "survivors": data.read_life_table,
    "matrix": data.read_contacts,
}
_PICKERS = (
    *("sheet", "column", "country", "setting", "year", "measure"),
    *("decimal", "separator", "numbers", "labels"),
)


@dataclass(frozen=True, eq=False)
class Setting:
    """`matrix[i, j]` is the contacts that one person of band i has with all of band j."""

    edges: Array
    matrix: Array
    weight: str


def _filled(spec: Bands, found: Any) -> Bands:
    """`spec` holding the data that was `found`, and no longer naming its source."""
    field = _FIELDS[type(spec)]
    numbers = np.asarray(getattr(found, field)).tolist()
    # The reader pads a table that starts late, so its ages may outnumber the model's.
    ages = spec.ages if spec.ages and len(spec.ages) == len(numbers) else found.ages
    kept = {key: getattr(spec, key) for key in spec.model_fields_set - {"file", *_PICKERS}}
    if getattr(found, "oriented", False):
        kept.setdefault("rows", "participants")
    if isinstance(found, data.LifeTableData):
        kept.setdefault("last_rate", found.last_rate)
    return validated(type(spec), kept | {"ages": ages, field: numbers}, {})


def with_file(
    spec: Bands, key: str, folder: Path | None, notes: dict[str, tuple[str, ...]]
) -> Bands:
    """`spec` with its file read in, and the reader's remarks in `notes`. None forbids files."""
    field = _FIELDS[type(spec)]
    picks = {pick: value for pick in _PICKERS if (value := getattr(spec, pick, None)) is not None}
    if getattr(spec, field) is not None:
        for other in ("file", *picks):
            if getattr(spec, other) is not None:
                raise ModelError(f"has both {field} and {other}. Keep one of them.", key)
        return spec
    if spec.file is None:
        by_country = isinstance(spec, ContactsSpec | PopulationSpec)
        if "country" not in picks or not by_country:
            country = " or country" if by_country else ""
            raise ModelError(f"has no data. Give {field}, file{country}.", key)
        if stray := picks.keys() - {"country", "setting" if field == "matrix" else "year"}:
            raise ModelError("picks from a file, but there is no file.", f"{key}.{min(stray)}")
        return spec
    if folder is None:
        raise ModelError(
            f"files cannot be read here. Put the data in the model as {field}, or upload the file "
            "in the Model view.",
            f"{key}.file",
        )
    with blamed_on(f"{key}.file"):
        found = _READERS[field](folder / spec.file, ages=spec.ages, **picks)
        if isinstance(spec, ContactsSpec) and spec.rows and found.file_rows:
            found = _as_in_the_file(found, spec.rows)
        filled = _filled(spec, found)
    if isinstance(spec, ContactsSpec) and found.oriented and spec.rows == "contacts":
        raise ModelError("the file's columns already say who is who. Remove it.", f"{key}.rows")
    notes[key] = found.notes
    return filled


def _as_in_the_file(found: data.ContactData, rows: str) -> data.ContactData:
    """A model's own `rows` describes the file, and overrules what its corner cell says."""
    matrix = found.matrix.T if found.file_rows == "contacts" else found.matrix
    overruled = [f'The corner was overruled by rows = "{rows}".'] * (rows != found.file_rows)
    return data.ContactData(found.ages, matrix, (*found.notes, *overruled))


def with_country(spec: Bands, key: str) -> tuple[Bands, str | None]:
    """`spec` with its country's data in it, and whom to credit for that."""
    found: Any
    with blamed_on(f"{key}.country"):
        if isinstance(spec, ContactsSpec) and spec.country:
            found = data.country_contacts(spec.country, spec.setting or "all")
        elif isinstance(spec, PopulationSpec) and spec.country:
            found = data.country_population(spec.country, 2020 if spec.year is None else spec.year)
        else:
            return spec, None
    if spec.ages not in (None, found.ages):
        raise ModelError("a country's data has its own bands. Remove it.", f"{key}.ages")
    return _filled(spec, found), found.credit


def checked_ages(spec: BandsSpec, count: int, key: str) -> tuple[float, ...]:
    ages, key = spec.ages, f"{key}.ages"
    if ages is None:
        raise ModelError(f"is required: the lower limit of each of the {count} bands.", key)
    if len(ages) != count:
        raise ModelError(
            f"has {len(ages)} entries for {count} bands. Give each band's lower limit; the last "
            "band ends at length.",
            key,
        )
    if ages[0] < 0:
        raise ModelError(f"must start at 0 or later, not {ages[0]:g}.", key)
    for low, high in pairwise(ages):
        if low >= high:
            raise ModelError(f"must rise, but {high:g} follows {low:g}.", key)
    return ages


def table_steps(name: str, spec: TableSpec, key: str) -> Steps:
    values = spec.values or ()
    return Steps(name, checked_ages(spec, len(values), key), values)


def population_density(spec: PopulationSpec, length: float) -> Steps:
    """People per unit of age. Bands that start at or past `length` join the last one."""
    counts = np.array(spec.counts)
    ages = np.array(checked_ages(spec, len(counts), "population"))
    if counts.min() < 0:
        raise ModelError(
            f"is negative in the band from age {ages[counts.argmin()]:g}.", "population.counts"
        )
    if not 0 < counts.max() < 1e300:
        raise ModelError("must hold somebody, and stay below 1e300.", "population.counts")
    if ages[0] >= length:
        raise ModelError(
            f"starts at {ages[0]:g}, at or past length. Raise length.", "population.ages"
        )
    if ages[0] > 0:
        ages, counts = np.insert(ages, 0, 0), np.insert(counts, 0, 0)
    inside = ages[ages < length]
    joined = np.add.reduceat(counts, np.arange(len(inside)))
    with np.errstate(over="ignore"):
        density = joined / np.diff([*inside, length])
    if not np.isfinite(density).all():
        raise ModelError("has a band too narrow for its people. Merge it.", "population.ages")
    return Steps("population", tuple(inside), tuple(density))


def contact_setting(
    spec: ContactsSpec, key: str, length: float, population: Steps | None
) -> Setting:
    rows = spec.matrix or ()
    for index, row in enumerate(rows):
        if len(row) != len(rows):
            raise ModelError(
                f"must be square: it has {len(rows)} rows, but row {index + 1} has {len(row)} "
                "entries.",
                f"{key}.matrix",
            )
    ages = checked_ages(spec, len(rows), key)
    if ages[-1] >= length:
        raise ModelError(
            f"the last band starts at {ages[-1]:g}, at or past length = {length:g}. Raise length.",
            f"{key}.ages",
        )
    edges, matrix = np.array([*ages, length]), np.array(rows)
    if matrix.min() < 0:
        i, j = np.unravel_index(matrix.argmin(), matrix.shape)
        raise ModelError(f"is negative in row {i + 1}, column {j + 1}.", f"{key}.matrix")
    if spec.rows == "contacts":
        matrix = matrix.T
    if ages[0] > 0:
        # A survey of adults says nothing of the young, who get a band with no contacts.
        edges, matrix = np.insert(edges, 0, 0), np.pad(matrix, (1, 0))
    if spec.per_capita or spec.reciprocal:
        if population is None:
            option = "per_capita" if spec.per_capita else "reciprocal"
            raise ModelError("needs a [population]. Add one.", f"{key}.{option}")
        matrix = _rescaled(matrix, spec, people_in_bands(population, edges))
    if not np.isfinite(matrix).all():
        raise ModelError("holds numbers too large to work with.", f"{key}.matrix")
    return Setting(frozen(edges), frozen(matrix), f"{key}.weight")


def people_in_bands(population: Steps, edges: Array) -> Array:
    limits = np.array([*population.ages, edges[-1]])
    overlaps = np.minimum(edges[1:, None], limits[1:]) - np.maximum(edges[:-1, None], limits[:-1])
    people: Array = np.maximum(overlaps, 0) @ np.array(population.values)
    return people


def _rescaled(matrix: Array, spec: ContactsSpec, people: Array) -> Array:
    with np.errstate(all="ignore"):
        if spec.per_capita:
            matrix = matrix * people
        if spec.reciprocal:
            totals = people[:, None] * matrix
            matrix = np.where(people[:, None] > 0, (totals + totals.T) / (2 * people[:, None]), 0)
    return matrix
