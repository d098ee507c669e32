"""The speed benchmarks, as Markdown tables: `make bench`, or `make bench ARGS="solves sweeps"`."""

import click
from threadpoolctl import threadpool_limits

import r0core

from . import speed
from .decisions import decisions
from .drag import measure_drag, server_time
from .epidemics import epidemic_features, epidemic_short_cuts
from .files import files, line_lists
from .first_plot import first_plot
from .fit_windows import fit_windows
from .flows import flows
from .seasons import seasons
from .simulations import simulations
from .sliders import sliders
from .timing import duration, print_table


def presets() -> None:
    def row(name: str) -> tuple[str, ...]:
        move = server_time(name)
        return name, f"{move.quick:.0f} ms", f"{move.slow:.0f} ms"

    header = "Preset", "Number and eigenfunctions", "Slower plots"
    print_table(header, (row(preset.name) for preset in r0core.presets()))


def drag() -> None:
    found = measure_drag()
    final = "yes" if found.ends_on_final_value else "**no**"
    print_table(
        ("Moves in a drag", "Time", "Repaints", "Ends on the final value"),
        [(found.moves, duration(found.seconds), found.repaints, final)],
    )


PARTS = {
    part.__name__: part
    for part in (
        speed.solves,
        speed.sweeps,
        speed.growth,
        speed.memory,
        epidemic_features,
        epidemic_short_cuts,
        files,
        line_lists,
        flows,
        decisions,
        fit_windows,
        seasons,
        sliders,
        presets,
        simulations,
        drag,
        first_plot,
    )
}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
def main(parts: tuple[str, ...]) -> None:
    """Run the PARTS, or all of them, with one BLAS thread."""
    with threadpool_limits(1):
        for name in parts or PARTS:
            PARTS[name]()


if __name__ == "__main__":
    main()
