"""Serosurveys: counts by age, percentages with sample sizes, or a row for each person."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, frozen
from ..errors import ModelError, quoted, suggestion
from ..limits import DATA_BYTES, SURVEY_ROWS
from .grid import Grid
from .labels import Band, band_of, is_label, not_a_band, sorted_bands
from .layout import find_table, header_among, without_remarks
from .mangled_dates import bands_in_date
from .numerals import is_missing, is_number, to_float
from .observations import SeroData
from .ranges import Marked, joined_limits, marked_for
from .records import AmbiguityError
from .selection import Wanted, describes_rows, keep_asked, matches, pick_rows
from .series import age_column
from .sources import Options, Source, open_grid, pointing_to_ranges
from .table import SAMPLE, Place, Table
from .words import folded, words

COLUMNS = (
    *("positive, tested", "tested, positive", "positive, negative", "negative, positive"),
    *("percent, tested", "tested, percent"),
)

# The first that fits a heading is its role, so "% positive" is a percentage and "n pos" a count.
_ROLES = {
    "other": r"\b(ci|lower|upper|lcl|ucl|se|id|code|equivocal|borderline|year)\b",
    "percent": r"%|\b(percent(age)?|pct|(sero)?prev(alence)?|prop(ortion)?|fraction|share|rate)\b",
    "negative": r"\b(n|sero)?neg(ative|atives|s)?\b",
    "positive": r"\b(n|sero)?pos(itive|itives|s)?\b|\b(immune|reactive)\b",
    "tested": r"\b(n?tot(al)?|n|tested|tests|samples?|sampled|size|sera|examined|denominator)\b",
}
_RESULTS = {
    **dict.fromkeys(["1", "1.0", "+", "pos", "positive", "seropositive", "yes", "y", "true"], 1),
    **dict.fromkeys(["0", "0.0", "-", "neg", "negative", "seronegative", "no", "n", "false"], 0),
    "reactive": 1,
    "non-reactive": 0,
}
_UNCLEAR = re.compile(r"|\?|eq.*|borderline|indeterminate|inconclusive|unknown|missing", re.I)
_RESULT_HEADING = re.compile(r"result|status|outcome|igg|antibod|pos|sero|immune")
_AGE = {"age", "ages", "agegroup", "agegrp", "ageband", "alter", "edad", "idade", "eta"}
_OLDEST = 150

# For each age: its label, the row that a message names, and the numbers positive and tested.
Counts = tuple[list[str], list[int], Array, Array]


def read_serosurvey(
    source: Source,
    *,
    columns: str | None = None,
    max_bytes: int = DATA_BYTES,
    **options: Unpack[Options],
) -> SeroData:
    """Read a serosurvey: counts by age, percentages with sample sizes, or a row for each person.

    Bands and whole ages are completed years, so "1-2" is [1, 3). Other ages are exact.

    Parameters
    ----------
    source : bytes, str or path
        The contents of a file, or its path.
    columns : str, optional
        What two columns of numbers hold, from left to right, where their headings do not say:
        ``"positive, tested"``, ``"positive, negative"``, ``"percent, tested"``, or one of these
        the other way round.
    max_bytes : int
        A larger file is refused.
    **options
        As for `read_contacts`. `column` picks the positives or the results, if there are several.

    Returns
    -------
    SeroData

    Raises
    ------
    AmbiguityError
        If the file can be read in several ways. It names the option that settles this.
    LayoutError
        If a cell is faulty, more are positive than were tested, or the layout is not understood.
    ModelError
        If the file cannot be opened.

    Examples
    --------
    >>> import r0core
    >>> sera = r0core.read_serosurvey(b"age,% positive,n\\n1-4,25,40\\n5+,90,50")
    >>> sera.lows.tolist(), sera.highs.tolist(), sera.positive.tolist()
    ([1.0, 5.0], [5.0, inf], [10.0, 45.0])
    """
    if columns is not None and not (found := matches(columns, COLUMNS)):
        raise ModelError(
            f"`columns` cannot be {quoted(columns)}. Choose from: {'; '.join(COLUMNS)}."
        )
    roles = found[0].split(", ") if columns is not None else None
    grid, wanted = open_grid(source, Wanted(**options), max_bytes)
    with pointing_to_ranges(wanted):
        if marked := marked_for(grid, wanted):
            table = Table.whole(grid)
            counts = _marked(table, wanted, marked, roles)
        else:
            table = _survey_table(grid)
            counts = _found(table, wanted, roles)
        return _survey(*counts, table.notes)


def _survey_table(grid: Grid) -> Table:
    """A row for each person may have no number in it at all: only a band, and a result in words."""
    rows = without_remarks(grid.rows)
    head = list(rows[:SAMPLE])
    labelled = [index for index, row in enumerate(head) if any(map(is_label, row.cells))]
    if len(labelled) <= 2 * sum(any(map(is_number, row.cells)) for row in head):
        return find_table(grid)
    first = labelled[0]
    return Table(grid, header_among(head[:first], head[first:]), rows[first:])


def _marked(table: Table, wanted: Wanted, marked: Marked, roles: list[str] | None) -> Counts:
    if bool(marked.down) == bool(marked.across):
        raise ModelError("Mark the ages as the labels: one row or column of them.")
    labels = joined_limits(marked.down or marked.across)
    cells = [[(row, column) for row in marked.rows] for column in marked.columns]
    lists = cells if marked.down else [list(each) for each in zip(*cells, strict=True)]
    if len(lists) == 1:
        people = zip(labels, (row.at(column) for row, column in lists[0]), strict=True)
        return _people(table, Counter(people))
    if len(lists) > 2:
        raise ModelError("Mark two sets of numbers, such as those positive and those tested.")
    by_role = dict(zip(roles or _ask_roles(), lists, strict=True))
    return _counted(table, wanted, labels, by_role, "")


def _ask_roles() -> list[str]:
    raise AmbiguityError("What are the two sets of numbers, in their order?", "columns", COLUMNS)


def _role(heading: str) -> str | None:
    text = " ".join([*words(heading), "%" * ("%" in heading)])
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, text)), None)


def _found(table: Table, wanted: Wanted, roles: list[str] | None) -> Counts:
    headed = [c for c in table.columns() if set(words(table.header.at(c))) & _AGE]
    ages = headed[0] if headed else age_column(table)
    if ages is None and not table.header.cells:
        ages = table.columns()[0]
    if ages is None:
        raise ModelError('No column of ages was found. Give it the heading "age".')
    rest = [column for column in table.columns() if column not in (ages, *headed)]
    results = [column for column in rest if _holds_results(table, column)]
    describing = [column for column in rest if describes_rows(table, column)]
    numeric = [column for column in rest if column not in describing]
    is_counted = any(_role(table.header.at(c)) in ("tested", "negative") for c in numeric)
    if results and not is_counted and roles is None:
        result = _result_column(table, wanted, results)
        keep_asked(table, wanted, [column for column in describing if column != result])
        return _people(table, Counter(zip(*map(table.rows.column, (ages, result)), strict=True)))
    table.check_width()
    by_role = _count_columns(table, wanted, numeric, roles)
    pick_rows(table, wanted, (ages,), describing, [by_role.get("tested", numeric[0])])
    if len(table.rows) > SURVEY_ROWS:
        raise ModelError(f"There are more than the limit of {SURVEY_ROWS:,} rows of counts.")
    rows = list(table.rows)
    places = {role: [(row, column) for row in rows] for role, column in by_role.items()}
    title = table.header.at(by_role["percent"]) if "percent" in by_role else ""
    return _counted(table, wanted, table.cells(ages), places, title)


def _holds_results(table: Table, column: int) -> bool:
    cells = [cell.casefold() for cell in table.sample(column)]
    return 2 * sum(cell in _RESULTS for cell in cells) > len(cells) and all(
        cell in _RESULTS or not is_number(cell) for cell in cells
    )


def _picked(table: Table, name: str, columns: Sequence[int]) -> int:
    titles = [table.title(column) for column in columns]
    if found := matches(name, titles):
        return columns[titles.index(found[0])]
    raise ModelError(f"There is no such column as {quoted(name)}. {suggestion(name, titles)}")


def _result_column(table: Table, wanted: Wanted, results: list[int]) -> int:
    if wanted.column is not None:
        return _picked(table, wanted.column, results)
    named = [c for c in results if _RESULT_HEADING.search(folded(table.header.at(c)))]
    others = [
        c for c in results if not {"sex", "gender", "male", "female"} & {*words(table.title(c))}
    ]
    if len(named or others) == 1:
        return (named or others)[0]
    choices = map(table.title, results)
    raise AmbiguityError("Which column has the results of the tests?", "column", choices)


def _count_columns(
    table: Table, wanted: Wanted, numeric: list[int], roles: list[str] | None
) -> dict[str, int]:
    """The column of each role: two that give the counts, and the negatives if there are any."""
    found = {role: [c for c in numeric if _role(table.header.at(c)) == role] for role in _ROLES}
    if not found["percent"]:
        found["percent"] = [c for c in numeric if table.sample(c)[0].endswith("%")]
    first = "positive" if set(found["positive"]) - set(found["percent"]) else "percent"
    if wanted.column is not None:
        chosen = _picked(table, wanted.column, numeric)
        first = "percent" if chosen in found["percent"] else "positive"
        found[first] = [chosen]
    elif len(found[first]) > 1:
        choices = map(table.title, found[first])
        raise AmbiguityError("Which column has the positives?", "column", choices)
    by_role = {first: found[first][0]} if found[first] and roles is None else {}
    for role in ("tested", "negative") if first == "positive" else ("tested",):
        if by_role and (column := _partner(table, by_role[first], found[role])) is not None:
            by_role[role] = column
    if len(by_role) > 1:
        return by_role
    if len(numeric) == 2:
        return dict(zip(roles or _ask_roles(), numeric, strict=True))
    raise ModelError(
        'The numbers positive and tested were not found. Head their columns "positive" and '
        '"tested". Percentages need the number tested too.'
    )


def _partner(table: Table, positives: int, candidates: list[int]) -> int | None:
    """Of columns such as "n mumps" and "n rubella", the one that goes with the `positives`."""
    own = set(words(table.title(positives)))
    others = [column for column in candidates if column != positives]
    alike = [column for column in others if own & set(words(table.title(column)))]
    return others[0] if len(others) == 1 else alike[0] if len(alike) == 1 else None


def _counted(
    table: Table, wanted: Wanted, labels: list[str], places: dict[str, list[Place]], title: str
) -> Counts:
    """`title` is the heading of the percentages, if there are any."""
    lines = [row.line for row, _ in next(iter(places.values()))]
    values = {
        role: table.numbers(cells, wanted.decimal, counts=role != "percent")
        for role, cells in places.items()
    }
    for role in values.keys() - {"percent"}:
        _refuse(values[role] % 1 != 0, lines, f"the number {role} is not a whole number")
    if "percent" in values:
        share = _shares(values["percent"], places["percent"], title, table.notes)
        _refuse(share > 1, lines, "more than 100% are positive")
        table.notes.append("The numbers positive are the percentages of those tested, rounded.")
        return labels, lines, np.round(share * values["tested"]), values["tested"]
    positive = values["positive"]
    tested = values.get("tested", positive + values.get("negative", 0))
    _refuse(positive > tested, lines, "more are positive than were tested")
    if "negative" in values:
        decided = positive + values["negative"]
        _refuse(decided > tested, lines, "the positives and negatives are more than were tested")
        if unclear := (tested - decided).sum():
            table.notes.append(f"{unclear:,g} tests were neither positive nor negative: left out.")
        tested = decided
    return labels, lines, positive, tested


def _shares(values: Array, places: list[Place], title: str, notes: list[str]) -> Array:
    signed = np.array([row.at(column).endswith("%") for row, column in places])
    if signed.any() or values.max() > 1 or re.search(r"(?i)%|percent|pct", title):
        return np.where(signed, values, values / 100)
    notes.append("No share is above 1, so they were read as fractions and not as percentages.")
    return values


def _refuse(faulty: ArrayLike, lines: Sequence[int], reason: str) -> None:
    if np.any(faulty):
        raise ModelError(f"Row {lines[int(np.argmax(np.asarray(faulty)))]}: {reason}.")


def _people(table: Table, people: Counter[tuple[str, str]]) -> Counts:
    """`people` has the number of rows with each age and result."""
    positive: Counter[str] = Counter()
    tested: Counter[str] = Counter()
    for (age, result), count in people.items():
        if result.casefold() in _RESULTS and age and not is_missing(age):
            tested[age] += count
            positive[age] += count * _RESULTS[result.casefold()]
        elif result.casefold() not in _RESULTS and not (
            _UNCLEAR.fullmatch(result) or is_missing(result)
        ):
            raise ModelError(
                f"The result {quoted(result)}, at age {quoted(age)}, is neither positive nor "
                "negative. Write 1 or 0."
            )
    table.notes.append(f"Each row was counted as one person: {tested.total():,} in all.")
    if unclear := people.total() - tested.total():
        table.notes.append(f"{unclear:,} with no age or no clear result were left out.")
    ages = list(tested)
    return ages, [], frozen([positive[age] for age in ages]), frozen(list(tested.values()))


def _survey(
    labels: list[str], lines: list[int], positive: Array, tested: Array, notes: list[str]
) -> SeroData:
    if not tested.any():
        raise ModelError("Nobody was tested: every count is 0.")
    lows, highs = _limits(labels, lines, notes)
    if len(set(zip(lows, highs, strict=True))) > SURVEY_ROWS:
        lows = highs = np.round(lows * 24) / 24
        notes.append("The ages were rounded to half a month, since there are so many.")
    # Rows for one age, such as those of men and of women, add up.
    limits, places = np.unique(np.column_stack([lows, highs]), axis=0, return_inverse=True)
    positive, tested = (frozen(np.bincount(places.ravel(), each)) for each in (positive, tested))
    if lines and len(limits) < len(labels):
        notes.append("Rows for the same age were added up.")
    lows, highs, positive, tested = (
        frozen(each[tested > 0]) for each in (*limits.T, positive, tested)
    )
    return SeroData(lows, highs, positive, tested, tuple(dict.fromkeys(notes)))


def _limits(labels: list[str], lines: list[int], notes: list[str]) -> tuple[Array, Array]:
    bands = [band_of(label) for label in labels]
    for index, (label, band) in enumerate(zip(labels, bands, strict=True)):
        if band is None or band.lower > _OLDEST or (band.upper or math.inf) < band.lower:
            where = f"Row {lines[index]}: " if lines else ""
            raise ModelError(where + not_a_band(label).reason)
    if all(map(is_number, labels)):
        ages = frozen([to_float(label) for label in labels])
        is_exact = bool((ages % 1).any())
        if not is_exact and len(set(ages)) > 2 and np.diff(np.unique(ages)).min() > 1 and lines:
            notes.append(
                "Each age was read as that one year of life. Check that: if they stand for "
                "bands, write those as 5-9."
            )
        return ages, frozen(ages + (not is_exact))
    by_label = dict(zip(labels, filter(None, bands), strict=True))
    names = list(by_label)
    try:
        order, fitted = sorted_bands(names, notes)
        by_label = {names[index]: band for index, band in zip(order, fitted, strict=True)}
    except ModelError:
        # The bands of a survey may leave gaps or overlap, but then cannot explain a date.
        if any(len(bands_in_date(name)) > 1 for name in names):
            raise
    starts = {band.lower for band in by_label.values()}
    ranges = [band for label, band in by_label.items() if band.upper and label[0].isdigit()]
    ranges = [band for band in ranges if band.upper not in (band.lower, math.inf)]
    uppers = [band.upper or 0 for band in ranges]
    shared = sum(upper in starts for upper in uppers)
    # An infants' 0-1 may stand before 1-4 and 5-9, which still count completed years.
    completed = sum(upper not in starts and upper + 1 in starts for upper in uppers)
    share_limits = shared > completed and 2 * shared >= len(ranges) - 1
    highs = {label: _high(label, band, starts, share_limits) for label, band in by_label.items()}
    return frozen([by_label[each].lower for each in labels]), frozen([highs[k] for k in labels])


def _high(label: str, band: Band, starts: set[float], share_limits: bool) -> float:
    """Where a band ends. 5-9 ends at 10, and so do [5,10), "under 10" and 5-10 before 10-15."""
    if band.upper is None:
        return band.lower + (band.lower % 1 == 0)
    if band.upper > band.lower and (band.upper in starts or share_limits):
        return band.upper
    if re.search(r"(?i)<(?!=)|[)\[]$|^under|^below|less than|-\s*under", label):
        return band.upper
    if re.search(r"(?i)\d ?(?:m|mo|mos|months?)$", label):
        return band.upper + 1 / 12
    return band.upper + (band.upper < math.inf and band.upper % 1 == 0)
