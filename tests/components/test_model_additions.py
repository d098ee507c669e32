"""What is added to a model with no formula, and the number that it leads to."""

import math

import numpy as np
import pytest

import r0core
from r0dash.packing import pack
from r0dash.state import Scene
from r0dash.views.model.form import form
from tests.components.editing import after, put, r0, refusal, value

# Even ages, and R0 = 2.
PLAIN = """\
kind = "epidemic"
length = 80
ageing = false
units = { age = "year", time = "day" }

[parameters]
days = 4

[rates]
transmission = "0.2 + 0.3"
removal = "1 / days"
"""
DOSE, RISK = {"do": "dose"}, {"do": "group", "name": "risk"}


def shown(scene, tab):
    state = {**scene.state, "options": {"model.tab": tab}}
    return form.compute(Scene(state))["model-values"]["data"]["values"]


def relative(rate, number):
    """Sets a rate of the first factor's second member."""
    path = ["groups", 0, "shares", 1]
    return {"do": "relative", "rate": rate, "path": path, "value": number, "kind": "quantity"}


def test_two_doses_and_their_removal():
    second = put(["vaccine", "doses", 1, "coverage"], "50%", "quantity")
    scene = after(PLAIN, DOSE, DOSE, second, values={"days": 4})
    one, two = 1 - 0.8 * 0.9, 1 - 0.5 * 0.9
    assert r0(scene) == pytest.approx(2 * (1 + 3 * one + 76 * one * two) / 80)
    assert scene.model.values["dose2"] == 0.5
    assert r0core.solve(scene.model).r0_baseline == pytest.approx(2)
    without = after(scene.text, {"do": "remove", "path": ["vaccine"]})
    assert (list(without.model.values), r0(without)) == (["days"], pytest.approx(2))


def test_a_field_shows_its_slider_and_a_formula_takes_the_sliders_place():
    scene = after(PLAIN, DOSE)
    moved = Scene({**scene.state, "values": {"efficacy": 0.25}})
    assert shown(moved, "immunity")["vaccine/efficacy"] == "0.25"
    typed = after(scene.text, put(["vaccine", "efficacy"], "0.5 * (x < 2)", "quantity"))
    assert "efficacy" not in typed.model.values
    assert r0(typed) == pytest.approx(2 * (1 + 79 * 0.6) / 80)


def test_a_campaign_and_prior_immunity_multiply_and_leave_no_table_of_harm_behind():
    scene = after(PLAIN, {"do": "campaign"}, {"do": "immune"}, {"do": "harm"})
    left = (1 - 0.9 * np.array([0, 0.3, 0.7])) * (1 - np.array([0.1, 0.3, 0.5]))
    assert r0(scene) == pytest.approx(2 * left @ [20, 45, 15] / 80)
    without = after(scene.text, {"do": "remove", "path": ["rates", "immune"]})
    assert list(without.model.harm_tables) == ["fatality"]


def test_what_would_break_a_sound_model_is_refused_with_the_reason():
    assert "rates.vaccination" in refusal(PLAIN + "vaccination = 0.1\nwaning = 1", DOSE)
    timed = after(PLAIN, {"do": "generation"}).text
    assert "cannot be solved together" in refusal(
        timed, {"do": "season", "path": ["rates", "contact"]}
    )


@pytest.mark.parametrize(
    ("target", "number", "expected"),
    [("r0", 3, 3), ("growth_rate", 0.5, 3), ("doubling_time", 2, 1 + 2 * math.log(2))],
)
def test_one_known_value_replaces_another(target, number, expected):
    known = [{"do": "known", "value": name} for name in ("scale", target)]
    scene = after(PLAIN, *known, put(["calibration", target], number, "quantity"))
    assert (r0(scene), len(scene.model.values)) == (pytest.approx(expected), 2)
    assert after(scene.text, {"do": "known", "value": ""}).model == r0core.loads(PLAIN)


def test_closing_schools_moves_r_in_a_country_with_a_known_r0():
    pytest.importorskip("h5py")
    kenya = {"do": "country", "section": "contacts", "value": "Kenya"}
    scene = after(PLAIN, kenya, {"do": "known", "value": "r0"}, value("school", 0))
    school, *others = (
        r0core.country_contacts("Kenya", setting).matrix
        for setting in ("school", "home", "work", "other")
    )
    closed, usual = (np.linalg.eigvals(sum(others) + kept * school).real.max() for kept in (0, 1))
    assert r0(scene) == pytest.approx(2.5 * closed / usual)


def test_groups_that_differ_and_mix():
    core = [relative(rate, "5") for rate in ("susceptibility", "transmission")]
    scene = after(PLAIN, RISK, *core)
    assert r0(scene) == pytest.approx(2 * (0.9 + 0.1 * 25))
    assert r0(after(scene.text, {"do": "mixing", "index": 0, "pattern": "own"})) == pytest.approx(
        50
    )

    renamed = after(
        scene.text, {"do": "rename", "path": ["groups", 0, "shares", 1], "value": "core"}
    )
    assert shown(renamed, "groups")["groups/0/shares/1/transmission"] == "5"
    assert r0(after(renamed.text, relative("transmission", ""))) == pytest.approx(2.8)
    assert "number" in refusal(scene.text, relative("transmission", "twice"))

    gone = after(scene.text, {"do": "remove group", "path": ["groups", 0]})
    assert (list(gone.model.values), r0(gone)) == (["days"], pytest.approx(2))


def test_a_member_comes_and_goes_with_its_row_and_column():
    sexes = after(
        PLAIN,
        {"do": "group", "name": "sex"},
        {"do": "mixing", "index": 0, "pattern": "others"},
        relative("transmission", "4"),
    )
    assert r0(sexes) == pytest.approx(4)
    three = after(sexes.text, {"do": "member", "index": 0})
    assert three.model.to_dict()["groups"]["sex"]["mixing"] == [[0, 1, 0], [1, 0, 0], [0, 0, 1]]
    two = after(three.text, {"do": "remove member", "path": ["groups", 0, "shares", 2]})
    assert two.model == sexes.model


def test_a_wave_keeps_the_r0_of_one_class_and_terms_take_their_share_of_the_year():
    wave = after(PLAIN, {"do": "season", "path": ["rates", "transmission"]}, value("peak", 100))
    assert r0(wave) == pytest.approx(2)
    assert r0core.solve(wave.model.at_time(100)).r0 == pytest.approx(2 * 1.3)

    shape = {"do": "season shape", "index": 0, "value": "terms"}
    terms = after(
        wave.text, shape, {"do": "terms", "index": 0, "value": "100 to 150, 335–60, 50-70"}
    )
    assert r0(terms) == pytest.approx(2 * (150 + 0.5 * 215) / 365)
    assert list(terms.model.values) == ["days", "holiday"]
    for text, words in (("300-400", "cycle's end"), ("May", "no term"), ("5-5", "no term")):
        assert words in refusal(terms.text, {"do": "terms", "index": 0, "value": text})

    plain = after(terms.text, {"do": "remove season", "index": 0})
    assert (plain.model.period, r0(plain)) == (None, pytest.approx(2))


def test_a_season_reaches_an_infection_that_has_its_own_rate():
    own = put(["infections", 0, "transmission"], 1, "formula")
    scene = after(PLAIN, {"do": "stages"}, own, {"do": "season", "path": ["rates", "transmission"]})
    assert r0core.solve(scene.model.at_time(15)).r0 == pytest.approx(4 * 1.3)


def test_a_parameter_called_period_is_not_taken_for_the_year():
    season = {"do": "season", "path": ["rates", "contact"]}
    assert "Rename" in refusal(PLAIN.replace("days", "period"), season)


def test_a_generation_time_keeps_r0_and_gives_the_growth_rate_of_its_gamma_distribution():
    staged = after(PLAIN, {"do": "stages", "latent": True})
    scene = after(staged.text, {"do": "generation"}, value("mean", 6), values={"days": "5"})
    assert list(scene.model.values) == ["r0", "mean", "sd"]
    assert r0(scene) == pytest.approx(2.5)
    # R0 = (1 + r sd² / mean)^(mean² / sd²), by Wallinga and Lipsitch (2007).
    assert r0core.growth_rate(scene.model) == pytest.approx((2.5 ** (1 / 9) - 1) * 1.5, rel=1e-6)
    constant = after(scene.text, {"do": "remove generation"})
    assert r0core.growth_rate(constant.model) == pytest.approx(1.5 / 6)


def test_a_measure_its_limits_and_its_uncertainty():
    def limit(end, text):
        return {"do": "limit", "path": ["parameters", 0], "end": end, "value": text}

    days = ["parameters", 0]
    scene = after(
        PLAIN,
        put([*days, "baseline"], 6),
        put([*days, "max"], 30),
        limit(1, "10"),
        put([*days, "uncertain"], "4 (3 to 6)", "text"),
    )
    parameter = scene.model.parameters["days"]
    assert (parameter.limits, parameter.max, parameter.uncertain) == ((-math.inf, 10), 10, (3, 6))
    assert r0core.solve(scene.model).r0_baseline == pytest.approx(3)
    written = shown(Scene({"model": pack(scene.model.to_toml())}), "parameters")
    assert written["parameters/0/uncertain"] == "4 (3 to 6)"
    assert (written["parameters/0/limits/0"], written["parameters/0/limits/1"]) == ("", "10")
    assert "below the highest" in refusal(scene.text, limit(0, "11"))
    assert "limits" not in after(scene.text, limit(1, "")).text
