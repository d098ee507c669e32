"""What holds for every run, whatever the kind of model."""

from pathlib import Path

import numpy as np
import pytest

import r0core
from r0core import CellModel, EpidemicModel, ModelError, simulate
from r0core.simulation import refining, running

FILES = sorted((Path(__file__).parents[2] / "reference" / "models").glob("*.toml"))
QUICK = ("cells-jumps", "cells-wall", "bands-population", "epidemic-tiny")
MODELS = [preset.name for preset in r0core.presets() if "length" in preset.text] + [
    pytest.param(path, id=path.stem, marks=() if path.stem in QUICK else pytest.mark.slow)
    for path in FILES
]
SIS = EpidemicModel(length=1, contact=6, recovery=2)


@pytest.mark.parametrize("source", MODELS)
def test_a_run_of_the_default_length_tells_the_whole_story(source):
    model = r0core.load(source)
    run = simulate(model)
    main = run.totals[run.main]
    assert main[0] == pytest.approx(1e-4)
    assert run.t[0] == 0 and (np.diff(run.t) > 0).all()
    for curve in (*run.totals.values(), run.profile, *run.final_profiles.values()):
        assert np.isfinite(curve).all() and curve.min() >= 0
    if model.kind == "epidemic":
        assert sum(run.totals.values()) == pytest.approx(1, abs=1e-14)
        assert sum(run.final_profiles.values()) == pytest.approx(1, abs=1e-14)
    assert run.outcome != "changing"
    assert len(run.warnings) == (run.outcome == "unbounded")
    assert (run.outcome == "faded" and run.peak is None) == (r0core.solve(model).r0 < 1)


@pytest.mark.parametrize(("name", "until"), [("A3.1", 2), ("B3", 8), ("flu", 100)])
def test_early_growth_is_at_the_growth_rate(name, until):
    model = r0core.load(name)
    run, rate = simulate(model, until=until, seed_share=1e-28), r0core.growth_rate(model)
    main = run.totals[run.main]
    assert np.log(main[-1] / main[-9]) / (run.t[-1] - run.t[-9]) == pytest.approx(rate, rel=1e-4)
    assert run.early_rate == pytest.approx(rate, rel=1e-4)
    assert run.exponential[-1] == pytest.approx(main[-1], rel=0.01)


@pytest.mark.parametrize("name", ["A1", "A3.3"])
def test_the_error_of_a_settled_level_covers_its_limit(name):
    model = r0core.load(name)
    value, error = simulate(model).final["total"]
    assert abs(value - r0core.growth_rate(model)) <= error < 2e-3 * value


def test_a_run_too_short_to_move_has_not_settled():
    assert simulate(SIS, until=1e-9).outcome == "changing"


def test_a_tolerance_out_of_reach_is_a_warning_and_the_errors_still_hold(monkeypatch):
    monkeypatch.setattr(refining, "_LEVELS", refining._LEVELS[:3])
    model = CellModel(length=1, diffusion=1, division=3, death="1 + S")
    run = simulate(model, until=9, tol=1e-12)
    assert "The resolution falls short" in run.warnings[0]
    exact = 2 / (1 + 19999 * np.exp(-2 * run.t))
    assert (np.abs(run.total - exact) <= run.errors["total"]).all()


def test_a_run_that_takes_too_many_steps_is_cut_short_with_a_warning(monkeypatch):
    monkeypatch.setattr(running, "MOST_STEPS", 12)
    run = simulate(SIS, until=77)
    assert run.t[-1] < 77
    assert f"stopped at t = {run.t[-1]:.3g}" in run.warnings[0]


def test_when_time_runs_out_in_a_later_run_the_earlier_ones_stand_but_are_not_kept(monkeypatch):
    run_once = refining.Refinement._run

    def late(self, level, *arguments):
        with r0core.time_limit(0 if level > 2 else 1e9):
            return run_once(self, level, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(refining.Refinement, "_run", late)
        hurried = simulate(SIS, until=79, tol=1e-7)
    assert "Time ran out" in hurried.warnings[-1]
    assert abs(hurried.infected[-1] - 0.4578360187) < hurried.errors["infected"][-1]
    assert simulate(SIS, until=79, tol=1e-7).warnings == ()


def test_a_time_limit_stops_a_run():
    with pytest.raises(r0core.TimeLimitError), r0core.time_limit(0):
        simulate(SIS, until=78)


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (SIS, {"until": 0}, "until: must be a positive number"),
        (SIS, {"until": float("nan")}, "until: must be a positive number"),
        (SIS, {"until": "10"}, "until: must be a positive number"),
        (SIS, {"until": 1e20}, "until: is too long"),
        (SIS, {"seed_share": 1}, "seed_share: must be below 1"),
        (SIS, {"tol": -1}, "tol: must be a positive number"),
        (SIS, {"into": "Q"}, "into: unknown compartment 'Q'"),
        (SIS, {"into": ["I"]}, "into: "),
        (CellModel(length=1, division=1), {"into": "I"}, "cells have no compartments"),
    ],
)
def test_a_bad_argument_is_named(model, arguments, message):
    with pytest.raises(ModelError, match=message):
        simulate(model, **arguments)


def test_a_result_cannot_be_changed_and_names_its_totals():
    run = simulate(SIS, until=0.1)
    with pytest.raises(ValueError, match="read-only"):
        run.infected[0] = 1
    with pytest.raises(AttributeError, match="It has susceptible, infected, removed"):
        _ = run.total
    assert repr(run).startswith("Simulation(t=0.1, susceptible=")
