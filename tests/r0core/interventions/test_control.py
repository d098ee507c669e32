"""Type reproduction numbers and allocations, against plain matrix formulas and brute force."""

import json
from itertools import product

import numpy as np
import pytest
from click.testing import CliRunner

import r0core
from r0core import ModelError
from r0core.cli import main

AGES, FATALITY = [0, 15, 60], np.array([1e-4, 3e-3, 0.07])


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def banded(seed, r0=2.4, **more):
    """A model in three bands, its next-generation matrix on shares, and its people."""
    random = np.random.default_rng(seed)
    contacts, people = (
        random.uniform(0.2, 3, (3, 3)) + np.diag(random.uniform(0, 7, 3)),
        random.uniform(1, 4, 3),
    )
    keys = {
        "length": 90,
        "ageing": False,
        "transmission": r0 / radius(contacts) / 4,
        "removal": 0.25,
        "population": {"ages": AGES, "counts": people},
        "contacts": [{"ages": AGES, "matrix": contacts, "rows": "participants"}],
        "tables": {"fatality": {"ages": AGES, "values": FATALITY}},
    }
    return (
        r0core.EpidemicModel(**keys | more),
        contacts * r0 / radius(contacts),
        people / people.sum(),
    )


def type_number(matrix, inside):
    projection = np.diag(inside).astype(float)
    others = matrix - projection @ matrix
    if radius(others) >= 1:
        return None
    return radius(projection @ matrix @ np.linalg.inv(np.eye(len(matrix)) - others))


def attack_rates(matrix, classes):
    """By plain iteration, for many plans at once. Each class is (its share, its relative risk)."""
    attack = sum(share for share, _ in classes)
    for _ in range(600):
        attack = sum(share * -np.expm1(-risk * attack @ matrix.T) for share, risk in classes)
    return attack


@pytest.mark.parametrize("seed", range(4))
def test_type_numbers_of_bands_agree_with_the_matrix_formula(seed):
    model, matrix, people = banded(seed, r0=1.25)
    found = r0core.type_numbers(model, ["0:15", "15:60", "60+", "0:15, 60:90", "0:60", "15+"])
    for each, inside in zip(found, [*np.eye(3), *(1 - np.eye(3)[[1, 2, 0]])], strict=True):
        true = type_number(matrix, inside)
        assert each.size == pytest.approx(people @ inside)
        if true is None:
            assert each.type_number is each.share is None and each.others > 1
        else:
            assert abs(each.type_number - true) <= each.error < 1e-8 * true
            assert each.share == pytest.approx(1 - 1 / true)
    assert any(each.share for each in found)


@pytest.mark.parametrize(
    ("target", "inside"), [("0.13:0.77", "(0.13 < x < 0.77)"), (":0.9", "(x < 0.9)")]
)
def test_immunising_the_share_brings_r_to_1_with_ageing_and_a_smooth_kernel(target, inside):
    model = r0core.load("B3").with_parameters(k=21)
    found, document = r0core.control(model, target=target), model.to_dict()
    document["rates"]["immune"] = f"{found.share} * {inside}"
    assert r0core.solve(r0core.from_dict(document)).r0 == pytest.approx(1, abs=1e-9)
    assert found.error < 1e-8 * found.type_number


def test_through_a_vector_the_type_number_is_the_square_of_r0():
    model = r0core.load("malaria")
    found = r0core.type_numbers(model)
    assert len(found) == 2 and found[0].size is None
    for each in found:
        assert each.type_number == pytest.approx(r0core.solve(model).r0 ** 2, rel=1e-10)


def test_groups_and_ages_combine_in_a_target():
    groups = {"sex": {"shares": {"women": 0.5, "men": 0.5}, "mixing": [[0, 1], [1, 0]]}}
    model, matrix, people = banded(0, r0=1.2, groups=groups)
    crossed = np.kron([[0, 1], [1, 0]], matrix)
    assert r0core.control(model, target="women").type_number == pytest.approx(1.44)
    found = r0core.control(model, target="men, 0:60")
    assert found.type_number == pytest.approx(type_number(crossed, [0, 0, 0, 1, 1, 0]))
    assert found.size == pytest.approx(people[:2].sum() / 2)


@pytest.mark.parametrize(
    ("seed", "minimise"), list(product(range(3), ["r", "infections", "fatality"]))
)
def test_no_plan_on_a_fine_grid_beats_the_allocation(seed, minimise):
    model, matrix, people = banded(seed)
    supply, efficacy = 0.12 + 0.13 * seed, 0.85
    found = r0core.control(model, doses=supply, efficacy=efficacy, minimise=minimise)
    parts = np.array([(a, b, 40 - a - b) for a in range(41) for b in range(41 - a)]) / 40
    plans = parts * supply / people
    left = 1 - efficacy * np.vstack([found.coverage, plans[(plans <= 1).all(axis=1)]])
    if minimise == "r":
        values = np.abs(np.linalg.eigvals(left[:, :, None] * matrix)).max(axis=1)
    else:
        harm = FATALITY if minimise == "fatality" else 1
        values = attack_rates(matrix, [(left, 1)]) @ (people * harm)
    assert people @ found.coverage == pytest.approx(supply)
    assert abs(found.value - values[0]) <= found.error < 1e-8 * found.value
    assert found.value <= min(values.min(), *(plan.value for plan in found.rules.values())) * (
        1 + 1e-9
    )


def test_a_plan_honours_immunity_a_leaky_vaccine_and_a_calibration():
    vaccine = {"action": "leaky", "efficacy": 0.6, "coverage": "0.5 * (x > 60)"}
    more = {"immune": "0.3 * (x > 15)", "vaccine": vaccine, "calibration": {"r0": 4.8}}
    model, matrix, people = banded(1, **more)
    found = r0core.control(model, doses=0.2, efficacy=0.9, minimise="infections")
    left, leaky = (1 - 0.9 * found.coverage) * [1, 0.7, 0.7], np.array([0, 0, 0.5])
    true = attack_rates(2 * matrix, [(left * (1 - leaky), 1), (left * leaky, 0.4)]) @ people
    assert found.value == pytest.approx(true, rel=1e-9)
    assert r0core.solve(found.applied()).r0 == pytest.approx(found.r, rel=1e-5)


def test_the_rules_are_what_their_names_say():
    model, matrix, people = banded(2)
    rules = r0core.control(model, doses=0.1).rules
    assert rules["oldest first"].coverage == pytest.approx([0, 0, 0.1 / people[2]])
    assert rules["most contacts first"].coverage.argmax() == matrix.sum(axis=1).argmax()
    assert (rules["no doses"].r, rules["uniform"].r) == pytest.approx((2.4, 2.16))


def test_the_least_supply_just_brings_r_to_1():
    model = banded(3)[0]
    least = r0core.control(model, doses=0, efficacy=0.9).least_supply
    assert least < (1 - 1 / 2.4) / 0.9
    assert r0core.control(model, doses=least, efficacy=0.9).r == pytest.approx(1, abs=1e-6)
    assert r0core.control(model, doses=0, efficacy=0.5).least_supply is None
    ample = r0core.control(model, doses=least + 0.01, efficacy=0.9, minimise="fatality")
    assert ample.value == 0 and "prevent the outbreak" in ample.notes[0]


def test_a_model_without_bands_gets_five_year_ones():
    model = r0core.load("two-strains")
    found = r0core.control(model, doses=0.3, efficacy=0.9)
    assert found.bands == tuple(range(0, 80, 5))
    assert r0core.solve(found.applied()).r0 == pytest.approx(found.r, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "question", "words"),
    [
        ("A1", {"target": "0:1"}, "not of an infection"),
        ("seir", {"target": "I"}, "begin: E"),
        ("seir", {"target": "5:20"}, "no ages"),
        ("seir", {"doses": 0.2}, "no ages"),
        ("childhood", {"target": "5-19"}, "Write 5:20 to include it"),
        ("childhood", {"target": "90+"}, "below the last age"),
        ("childhood", {"target": "kids"}, "no compartment or group 'kids'"),
        ("childhood", {"doses": 20}, "from 0 to 1, such as 0.2 for 20%"),
        ("childhood", {"doses": 0.2, "minimise": "deaths"}, "table of harm"),
        ("childhood", {}, "either a target"),
        ("B3", {"doses": 0.1, "minimise": "infections"}, "become susceptible again"),
        ("B2.2", {"doses": 0.1, "minimise": "infections"}, "renew the susceptibles"),
        ("two-strains", {"doses": 0.1, "minimise": "infections"}, "strains compete"),
    ],
)
def test_a_question_with_no_answer_says_why(name, question, words):
    with pytest.raises(ModelError, match=words):
        r0core.control(r0core.load(name), **question)


def test_the_command_prints_the_plan_and_a_model_that_holds_it(tmp_path):
    model = banded(0)[0]
    (path := tmp_path / "model.toml").write_text(model.to_toml())
    words = ["control", str(path), "--doses", "20%", "--efficacy", "0.8", "--minimise", "fatality"]
    answer = json.loads(CliRunner().invoke(main, [*words, "--json"]).stdout)
    assert (
        answer["value"] == r0core.control(model, doses=0.2, efficacy=0.8, minimise="fatality").value
    )
    planned = r0core.loads(CliRunner().invoke(main, [*words, "--model"]).stdout)
    assert planned.to_dict()["vaccine"] == {"efficacy": 0.8, "coverage": "plan"}
    assert r0core.solve(planned).r0 == pytest.approx(answer["r"], rel=1e-5)
    assert "most contacts first" in CliRunner().invoke(main, words).stdout
    assert "these alone cannot stop it" in CliRunner().invoke(main, words[:2]).stdout


def test_births_during_the_outbreak_are_warned_of():
    plan = r0core.control(r0core.load("childhood"), doses=0.05, efficacy=0.8, minimise="infections")
    assert "a simulation will show more" in plan.warnings[0]
    assert 1.01 < r0core.simulate(plan.applied(), seed_share=1e-8).infections[-1] / plan.value < 1.1


def test_a_final_size_warns_of_a_vaccine_that_wanes_during_the_outbreak():
    def plan(**vaccine):
        model = r0core.EpidemicModel(
            length=80, ageing=False, contact=0.6, removal=0.2, vaccine={"efficacy": 1, **vaccine}
        )
        return r0core.control(model, doses=0.1, minimise="infections")

    # 40% are protected, and 2% of them lose it on each of a generation's 5 days.
    assert "renew 4% of the susceptibles" in plan(coverage=0.4, waning=0.02).warnings[0]
    assert plan(coverage=0.4).warnings == ()
