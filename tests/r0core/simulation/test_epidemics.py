import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, fixed_point

import r0core
from r0core import EpidemicModel, simulate
from tests.r0core.simulation.plain_methods import cohorts, extrapolated

AGES, COUNTS = [0, 20, 65], np.array([15.7e6, 39.5e6, 12.7e6])
MATRIX = np.array([[7.9, 3.1, 0.4], [1.2, 6.2, 0.9], [0.5, 2.8, 2.1]])


def classical(**keys):
    return EpidemicModel(length=1, ageing=False, **keys)


def test_the_endemic_level_of_sis_with_ageing():
    run = simulate(EpidemicModel(length=1, contact=6, recovery=2), until=50)
    assert run.infected[-1] == pytest.approx(0.4578360187, rel=1e-7)
    assert (run.outcome, run.removed.max()) == ("settled", 0)
    force = 6 * 0.4578360187
    by_age = force / (force + 2) * -np.expm1(-(force + 2) * run.profile_x)
    assert run.final_profiles["infected"] == pytest.approx(by_age, abs=1e-4)
    assert run.profile[-1] == pytest.approx(by_age, abs=1e-4)


def test_sis_without_ageing_is_logistic():
    run = simulate(classical(contact=3, recovery=1), until=15)
    exact = 2 / 3 / (1 + (2 / 3 / 1e-4 - 1) * np.exp(-2 * run.t))
    assert run.infected == pytest.approx(exact, rel=1e-5)
    assert (np.abs(run.infected - exact) <= run.errors["infected"]).all()


def test_the_final_size_of_a_contact_matrix_in_all_and_by_band():
    model = EpidemicModel(
        length=100,
        ageing=False,
        transmission=0.05,
        removal=0.25,
        population={"ages": AGES, "counts": COUNTS.tolist()},
        contacts=[{"ages": AGES, "matrix": MATRIX.tolist()}],
    )
    run = simulate(model, until=400)
    assert run.removed[-1] == pytest.approx(0.6751285228, rel=1e-6)
    sizes = fixed_point(lambda z: 1 - (1 - 1e-4) * np.exp(-0.2 * MATRIX @ z), np.ones(3))
    by_age = sizes[np.searchsorted(AGES, run.profile_x) - 1]
    assert run.final_profiles["removed"] == pytest.approx(by_age, rel=1e-5)
    assert (run.outcome, run.notes) == ("faded", ())


@pytest.mark.parametrize("seed", range(3))
def test_a_random_matrix_ends_within_its_error_of_the_final_size_equation(seed):
    random = np.random.default_rng(seed)
    matrix, counts = random.lognormal(-1, 1, (4, 4)), random.uniform(1, 5, 4)
    ages, share = [0, 0.1, 0.35, 0.8], 10 ** random.uniform(-8, -1)
    model = classical(
        removal=1,
        population={"ages": ages, "counts": counts.tolist()},
        contacts=[{"ages": ages, "matrix": matrix.tolist()}],
    )
    sizes = fixed_point(lambda z: 1 - (1 - share) * np.exp(-matrix @ z), np.ones(4), xtol=1e-12)
    value, error = simulate(model, until=500, seed_share=share).final["removed"]
    assert abs(value - np.average(sizes, weights=counts)) <= error < 1e-4


@pytest.mark.parametrize("r0", [1.2, 15])
def test_the_peak_of_sir_and_its_time(r0):
    run, start = simulate(classical(contact=r0, removal=1)), 1 - 1e-4
    height = 1 - (1 + math.log(r0 * start)) / r0
    time = quad(lambda s: 1 / (r0 * s * (1 - s + math.log(s / start) / r0)), 1 / r0, start)[0]
    assert abs(run.peak.value - height) <= run.peak.error < 1e-4 * height
    assert abs(run.peak.time - time) <= run.peak.time_error < 1e-3 * time
    assert run.infected.max() == pytest.approx(run.peak.value, rel=1e-9)


def test_a_latent_stage_leaves_the_final_size_alone():
    model = classical(
        contact=2,
        compartments=["E", "I"],
        infections=[{"by": "I", "into": "E"}],
        transitions=[
            {"from": "E", "to": "I", "rate": 0.3},
            {"from": "I", "to": "removed", "rate": 1},
        ],
    )
    run = simulate(model, until=500)
    size = brentq(lambda z: 1 - z - (1 - 1e-4) * math.exp(-2 * z), 0.1, 1)
    assert run.removed[-1] == pytest.approx(size, rel=1e-6)
    assert [curve[0] for curve in run.compartments.values()] == pytest.approx([1e-4, 0])
    assert sum(run.compartments.values()) == pytest.approx(run.infected, abs=1e-15)


def test_waning_and_vaccination_give_the_equilibrium_of_sirs():
    run = simulate(classical(contact=6, removal=1, waning=0.5, vaccination=0.25), until=200)
    assert run.removed[0] == pytest.approx((1 - 1e-4) / 3)
    infected = (0.5 * 5 / 6 - 0.25 / 6) / 1.5
    assert [run.susceptible[-1], run.infected[-1]] == pytest.approx([1 / 6, infected], rel=1e-7)


def test_everything_at_once_agrees_with_following_cohorts():
    model = EpidemicModel(
        length=1,
        compartments=["E", "I"],
        contact="40 * exp(-4 * (x - y)^2) * (1 + y)",
        susceptibility="1 - x / 2",
        transmission="0.5 + x",
        survival="exp(-2 * x^2)",
        fertility="x * (1 - x)",
        vertical=0.3,
        vertical_immunity=0.4,
        vaccination="2 * (0.2 < x < 0.4)",
        waning="1 + x",
        infections=[{"by": "I", "into": "E"}],
        transitions=[
            {"from": "E", "to": "I", "rate": 5},
            {"from": "I", "to": "removed", "rate": "2 + x"},
            {"from": "I", "to": "susceptible", "rate": 1},
        ],
    )

    def reactions(x, people):
        kernel = 40 * np.exp(-4 * (x[:, None] - x) ** 2) * (1 + x) * (0.5 + x) * people
        kernel, vaccination = kernel * (1 - x[:, None] / 2), 2 * ((x > 0.2) & (x < 0.4))

        def slope(state):
            (e, i, r), s = state, 1 - state.sum(axis=0)
            immune = (2 + x) * i + vaccination * s - (1 + x) * r
            return np.array([s * (kernel @ i) - 5 * e, 5 * e - (3 + x) * i, immune])

        return slope

    lives = lambda x: np.exp(-2 * x**2), lambda x: x * (1 - x), [0.3, 0.3, 0.4]
    plain = extrapolated(lambda n: cohorts(n, 1.5, 0.01, reactions, *lives, settle=6), 100)
    run = simulate(model, until=1.5, seed_share=0.01)
    ours = [run.compartments["E"][-1], run.compartments["I"][-1], run.removed[-1]]
    assert ours == pytest.approx(plain, rel=1e-5)


def test_a_front_is_drawn_without_wiggles():
    # The seed ages away behind a step, since nobody is infected anew.
    run = simulate(EpidemicModel(length=1, contact=0, vertical=0), until=0.9, seed_share=0.5)
    exact = 0.5 * (1 - run.t)
    assert (np.abs(run.infected - exact) <= run.errors["infected"]).all()
    assert run.infected == pytest.approx(exact, abs=5e-4)
    assert 0 <= run.profile.min() <= run.profile.max() < 0.5 * 1.02
    step = 0.5 * np.clip((run.profile_x - run.profile_t[:, None]) * 100 + 0.5, 0, 1)
    assert np.abs(run.profile - step).mean(axis=1).max() < 0.02


def test_the_error_shows_what_leaks_through_layers_that_no_mesh_resolves():
    # An infection lasts days, so the layers after birth and after the dose are very thin.
    model = r0core.load("childhood").with_parameters(coverage=0.6, p=0.15)
    run, finer = simulate(model, 80), simulate(model, 80, tol=1e-6)
    _, ours, theirs = np.intersect1d(run.t, finer.t, return_indices=True)
    missed = np.abs(run.susceptible[ours] - finer.susceptible[theirs])
    assert (missed <= run.errors["susceptible"][ours]).all()
    assert (np.abs(run.attack_rates - finer.attack_rates) <= run.by_age.errors).all()


def test_harm_by_single_years_needs_no_panel_for_each():
    ages = np.arange(60.0)
    tables = {"harm": {"ages": ages.tolist(), "values": (ages / 60).tolist()}}
    keys = {"length": 60, "ageing": False, "contact": "1 + x / 30", "removal": 1}
    run = simulate(EpidemicModel(**keys, tables=tables), 40, seed_share=1e-3)
    # Each age escapes with exp(−contact × all infections), which fixes those.
    x = (np.arange(60_000) + 0.5) / 1000
    attack = fixed_point(
        lambda z: 0.999 * -np.expm1(-(1 + x / 30) * (z.mean() + 1e-3)),
        0 * x + 1,
        method="iteration",
    )
    assert run.harm["harm"][-1] == pytest.approx((attack * np.floor(x) / 60).mean(), rel=1e-6)


def test_a_strain_that_is_not_seeded_stays_away_and_is_named():
    model = r0core.load("two-strains").with_parameters(p_young=0.2)
    alone, both = simulate(model, until=60), simulate(model, until=60, into="*")
    assert alone.notes == ("The seed never reaches Young.",)
    assert list(alone.compartments) == ["Old"]
    assert [curve[0] for curve in both.compartments.values()] == pytest.approx([5e-5, 5e-5])
    assert both.compartments["Young"].max() > 100 * both.compartments["Old"].max()


def test_an_infection_returns_from_a_deep_trough_and_the_notes_say_so():
    model = classical(contact=3, removal=1, waning=0.002)
    assert "may return" in simulate(model).notes[0]
    run = simulate(model, until=500)
    assert run.infected.min() < 1e-25 and run.infected[run.t > 300].max() > 0.01
    assert "below one person" in run.notes[-1]


def test_a_plateau_before_a_slow_decline_is_not_the_end():
    run = simulate(classical(contact=10, removal=1e-4), until=10)
    assert np.ptp(run.infected[run.t > 7]) < 1e-3
    assert run.outcome == "changing"
