"""Where the boxes, arrows and labels of a compartment diagram go.

A point is a complex number, in pixels, with y downward. Each population has a band of its own, in
which a compartment stands one column after the last one that leads to it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from r0core import Flow

BOX = 62 + 34j
"""The width and height of a compartment."""
LETTER = 6.6 + 15j
"""The size of a letter in a label."""
_PITCH = 128 + 96j
_COLUMNS = 5
_STUB = 30
_BENDS = (0, *(way * bend for bend in (30, 60, 85, 110, 140, 180, 240, 320) for way in (1, -1)))
_SAMPLES = 48
_MOST_INFLUENCES = 12


@dataclass(frozen=True)
class Area:
    centre: complex
    size: complex

    def holds(self, point: complex, margin: complex = 0) -> bool:
        off, reach = point - self.centre, (self.size + margin) / 2
        return abs(off.real) < reach.real and abs(off.imag) < reach.imag

    @property
    def corners(self) -> tuple[complex, complex]:
        return self.centre - self.size / 2, self.centre + self.size / 2


def boxes(compartments: Sequence[str], flows: Sequence[Flow]) -> dict[str, Area]:
    moves = _moves(flows)
    placed: dict[str, Area] = {}
    top = 0
    for ranks in _populations(compartments, moves):
        # A long chain turns round at the end of a line.
        for line in range(max(ranks.values()) // _COLUMNS + 1):
            taken = [0] * _COLUMNS
            waiting = [name for name, rank in ranks.items() if rank // _COLUMNS == line]
            while waiting:
                # Following the heights of those before them keeps the arrows from crossing.
                name = min(waiting, key=lambda name: (ranks[name], _height(name, moves, placed)))
                waiting.remove(name)
                step = ranks[name] % _COLUMNS
                column = _COLUMNS - 1 - step if line % 2 else step
                centre = complex(column * _PITCH.real, (top + taken[column]) * _PITCH.imag)
                placed[name] = Area(centre, BOX)
                taken[column] += 1
            top += max(taken)
    return placed


def _moves(flows: Sequence[Flow]) -> list[tuple[str, str]]:
    """The ends of the flows that join two compartments."""
    return [(flow.source, flow.target) for flow in flows if flow.source and flow.target]


def _height(name: str, moves: list[tuple[str, str]], placed: Mapping[str, Area]) -> float:
    before = [placed[a].centre.imag for a, b in moves if b == name and a in placed]
    return sum(before) / len(before) if before else 0.0


def _populations(names: Sequence[str], moves: list[tuple[str, str]]) -> list[dict[str, int]]:
    """The column of each compartment, for each set that is joined by arrows."""
    found: list[dict[str, int]] = []
    for first in names:
        if any(first in ranks for ranks in found):
            continue
        members = {first}
        while joined := {end for move in moves if members & {*move} for end in move} - members:
            members |= joined
        order: list[str] = []
        for name in (name for name in names if name in members):
            _visit(name, moves, order, set())
        ranks: dict[str, int] = {}
        for name in reversed(order):
            before = (ranks[a] + 1 for a, b in moves if b == name and a in ranks)
            ranks[name] = max(before, default=0)
        found.append({name: ranks[name] for name in names if name in members})
    return found


def _visit(name: str, moves: list[tuple[str, str]], order: list[str], path: set[str]) -> None:
    """Depth first, so that an arrow back to an earlier compartment does not move it on."""
    if name not in order and name not in path:
        for source, target in moves:
            if source == name:
                _visit(target, moves, order, path | {name})
        order.append(name)


def arrows(flows: Sequence[Flow], placed: Mapping[str, Area]) -> list[list[complex]]:
    """The points of each flow's arrow, from tail to head."""
    pairs = {(flow.source, flow.target) for flow in flows}
    lines: dict[int, list[complex]] = {}
    for index, flow in enumerate(flows):
        if flow.source and flow.target:
            twin = (flow.target, flow.source) in pairs
            lines[index] = _between(placed[flow.source], placed[flow.target], placed, twin=twin)
    for index, flow in enumerate(flows):
        if index not in lines:
            box = placed[flow.source or flow.target or ""]
            line = _stub(box, lines.values(), leaving=flow.target is None)
            lines[index] = line if flow.source else line[::-1]
    return [lines[index] for index in range(len(flows))]


def influences(
    flows: Sequence[Flow],
    causes: Sequence[Sequence[str]],
    lines: Sequence[list[complex]],
    placed: Mapping[str, Area],
) -> list[list[complex]]:
    """Lines to each flow from those who drive it from another population, as vectors do."""
    populations = _populations(list(placed), _moves(flows))
    return [
        _between(placed[cause], Area(line[len(line) // 4], 2 + 2j), placed, clearance=0)
        for flow, drivers, line in zip(flows, causes, lines, strict=True)
        for cause in drivers
        if any(cause in ranks and flow.target not in ranks for ranks in populations)
    ][:_MOST_INFLUENCES]


def _between(
    tail: Area,
    head: Area,
    placed: Mapping[str, Area],
    *,
    twin: bool = False,
    clearance: complex = 16 + 16j,
) -> list[complex]:
    """The least bent curve that crosses no other box. An arrow and its twin keep to their left."""
    left = (head.centre - tail.centre) / abs(head.centre - tail.centre) * -1j
    start, end = (box.centre + 6 * twin * left for box in (tail, head))
    others = [box for box in placed.values() if box is not tail and box is not head]
    options = []
    for bend in _BENDS:
        pull = (start + end) / 2 + bend * left
        shares = (step / _SAMPLES for step in range(_SAMPLES + 1))
        curve = [(1 - s) ** 2 * start + 2 * s * (1 - s) * pull + s**2 * end for s in shares]
        line = [at for at in curve if not tail.holds(at, 3 + 3j) and not head.holds(at, 5 + 5j)]
        grazed = [(box, at) for box in others for at in line if box.holds(at, clearance)]
        if not grazed:
            return line
        options.append((sum(1 + 20 * box.holds(at) for box, at in grazed), line))
    return min(options, key=lambda option: option[0])[1]


def _stub(box: Area, lines: Iterable[list[complex]], *, leaving: bool) -> list[complex]:
    """A short arrow from a box, where it has most room: down if it leaves, else left or up."""
    half = box.size / 2
    down, up = half.imag * 1j, -half.imag * 1j
    ways = (
        [(down, 1j), (half.real, 1), (half, 0.7 + 0.7j), (-half.conjugate(), -0.7 + 0.7j)]
        if leaving
        else [(-half.real, -1), (up, -1j), (-half, -0.7 - 0.7j), (half.conjugate(), 0.7 - 0.7j)]
    )
    near = [at for line in lines for at in line if abs(at - box.centre) < 3 * _STUB]
    if not (leaving or near):
        ways = ways[1:]  # A reservoir is filled from those above it.
    options = [
        [box.centre + edge + way * (2 + _STUB * step / 6) for step in range(7)]
        for edge, way in ways
    ]
    return max(options, key=lambda line: min([12, *(abs(a - b) for a in line for b in near)]))


def labels(
    texts: Sequence[str], lines: Sequence[list[complex]], placed: Mapping[str, Area]
) -> list[Area | None]:
    """A place beside each arrow for its text, or None where it would cover something."""
    taken = list(placed.values())
    points = [at for line in lines for at in line]
    found: list[Area | None] = []
    for text, line in zip(texts, lines, strict=True):
        size = complex(len(text) * LETTER.real, LETTER.imag)
        beside, middle = size.real / 2 + 7, line[len(line) // 2]
        spots = [
            *(middle + off for off in (-11j, 11j, beside, -beside, -27j, 27j, -21j, 21j)),
            *(at + off for at, off in product((line[0], line[-1]), (-11j, 11j, beside, -beside))),
        ]
        free = (
            area
            for area in (Area(spot, size) for spot in spots)
            if not any(other.holds(area.centre, size + 2 + 2j) for other in taken)
            and not any(area.holds(at, 4 + 4j) for at in points)
        )
        found.append(place := next(free, None) if text else None)
        taken += [place] if place else []
    return found
