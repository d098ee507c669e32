"""Layouts as offices and programs write them, each with seeded numbers of its own."""

import io
import json

import numpy as np
import pytest

from r0core import AmbiguityError, LayoutError, ModelError, read_contacts, read_population

LABELS = ["0-4", "5-14", "15-44", "45-69", "70+"]
AGES = (0, 5, 15, 45, 70)


def lines(*rows, mark=","):
    return "\n".join(mark.join(map(str, row)) for row in rows)


def populations(men, women):
    both = men + women
    total, plain = both.sum(), list(zip(LABELS, both, strict=True))
    coded = list(zip(AGES, both, strict=True))
    sexes = list(zip(LABELS, men, women, strict=True))

    def stacked(*groups):
        return [(code, *row) for code, each in groups for row in zip(AGES, each, strict=True)]

    return {
        "total first": lines(["Age", "N"], ["All ages", total], *plain),
        "total in another language": lines(["Ikä", "Väestö"], ["Yhteensä", total], *plain),
        "total last in another language": lines(["Wiek", "N"], *plain, ["Ogółem", total]),
        "total first over lower limits": lines(["Age", "N"], ["All ages", total], *coded),
        "total first, single years style": lines(
            ["Age", "N"], ["All ages", total], *coded[:-1], plain[-1]
        ),
        "total as 0+": lines(["Age", "N"], ["0+", total], *plain),
        "total coded 999": lines(["AGE", "POP"], *coded, [999, total]),
        "total coded 999, first": lines(["AGE", "POP"], [999, total], *coded),
        "total coded 99": lines(["AGE", "POP"], *coded, [99, total]),
        "total coded -1": lines(["AGE", "POP"], [-1, total], *coded),
        "total across": lines(
            ["Code", "Name", "All ages", *AGES[:-1], "70+"], ["E1", "Here", total, *both]
        ),
        "total across, plain ages": lines(["Name", "Total", *AGES], ["Here", total, *both]),
        "subtotals": lines(
            ["Age", "N"],
            ["Under 15", both[:2].sum()],
            *plain[:4],
            ["15-69", both[2:4].sum()],
            plain[4],
            ["15 and over", both[2:].sum()],
            ["18 years and over", both[3:].sum() + both[2] // 2],
        ),
        "subtotals across": lines([*LABELS, "0-14"], [*both, both[:2].sum()]),
        "statistics": lines(
            ["Age", "N"], ["Sex ratio", 98.1], *plain, ["Median age (years)", 40], ["Mean age", 41]
        ),
        "sexes coded 0, 1, 2": lines(
            ["SEX", "AGE", "POP"], *stacked((0, both), (1, men), (2, women))
        ),
        "sexes coded 1, 2, 3": lines(
            ["sex_id", "age", "val"], *stacked((1, men), (2, women), (3, both))
        ),
        "sexes coded 1, 2": lines(["sex", "age", "n"], *stacked((1, men), (2, women))),
        "sexes coded, with coded totals": lines(
            ["SEX", "AGE", "POP"],
            *stacked((1, men), (2, women)),
            [1, 999, men.sum()],
            [2, 999, women.sum()],
        ),
        "sexes in French": lines(["Âge", "Hommes", "Femmes"], *sexes, mark=";"),
        "sexes before ages": lines([f"{s}_{a}" for s in "mf" for a in LABELS], [*men, *women]),
        "sexes after ages": lines(
            ["Area", *(f"{a} {s}" for a in LABELS for s in "MF")],
            ["Here", *np.column_stack([men, women]).ravel()],
        ),
        "sexes and total before ages": lines(
            [f"{s} {a}" for s in ("Total", "Male", "Female") for a in LABELS], [*both, *men, *women]
        ),
        "sexes merged over ages": lines(
            ["", "Men", *[""] * 4, "Women"], ["Area", *LABELS, *LABELS], ["Here", *men, *women]
        ),
        "ages merged over sexes": lines(
            ["", *(cell for label in LABELS for cell in (label, ""))],
            ["Area", *["Men", "Women"] * 5],
            ["Here", *np.column_stack([men, women]).ravel()],
        ),
        "ages merged down": lines(
            ["Age", "Sex", "N"], *(r for a, m, f in sexes for r in ([a, "M", m], ["", "F", f]))
        ),
        "sexes merged down": lines(
            ["Sex", "Age", "N"],
            *(["Men" * (a == "0-4"), a, m] for a, m, _ in sexes),
            *(["Women" * (a == "0-4"), a, f] for a, _, f in sexes),
        ),
        "labels without a dash": lines([a.replace("-", " ") for a in LABELS], both),
        "an open band with a dash": lines(["Age", "N"], *plain[:-1], ["70-", both[-1]]),
        "two limits": lines(
            ["from", "to", "n"], *zip(AGES, [4, 14, 44, 69, ""], both, strict=True)
        ),
        "title over aligned text": "Here, Population size by five-year groups, 1 January\n\n"
        + lines(["Age", "Female", "Male", "Total"], *((*r, r[1] + r[2]) for r in sexes), mark="  "),
        "JSON of lists": json.dumps({"ages": AGES, "counts": both.tolist()}),
        "JSON by label": json.dumps(dict(zip(LABELS, both.tolist(), strict=True))),
        "JSON of records": json.dumps([{"age": a, "n": int(n)} for a, n in plain]),
    }


def people(seed):
    rng = np.random.default_rng(seed)
    men = rng.integers(200, 10 ** rng.integers(3, 8), 5)
    return men, (men * rng.uniform(0.9, 1.1, 5)).astype(int)


@pytest.mark.parametrize("name", populations(*people(0)))
def test_populations(name):
    for seed in range(4):
        men, women = people(seed)
        data = read_population(populations(men, women)[name].encode())
        assert (data.ages, data.counts.tolist()) == (AGES, (men + women).tolist())


def npy(array, **options):
    saved = io.BytesIO()
    np.save(saved, array, **options)
    return saved.getvalue()


def matrices(m):
    rows, three = m.tolist(), ["0-19", "20-64", "65+"]

    def labelled(labels, corner="", entries=rows, mark=";"):
        body = ([label, *row] for label, row in zip(labels, entries, strict=True))
        return lines([corner, *labels], *body, mark=mark)

    limits = [(0, 19), (20, 64), (65, "Inf")]
    pairs = [(*limits[j], *limits[i], rows[i][j]) for i in range(3) for j in range(3)]
    r_blocks = [["", *three[:2]], *([a, *r[:2]] for a, r in zip(three, rows, strict=True))]
    r_blocks += [["", three[2]], *([a, r[2]] for a, r in zip(three, rows, strict=True))]
    return {
        "MATLAB": "C = [" + "; ".join(", ".join(map(str, row)) for row in rows) + "];",
        "MATLAB, lines": "[" + lines(*rows, mark=" ") + "]",
        "MATLAB, transposed": "[" + lines(*m.T, mark=" ").replace("\n", ";") + "]'",
        "MATLAB, factor": "ans =\n\n 1.0e+03 *\n\n"
        + lines(*([f"{x / 1000:.6f}" for x in row] for row in rows), mark=" "),
        "MATLAB, blocks": f"C =\n Columns 1 through 2\n\n{lines(*m[:, :2], mark=' ')}\n\n"
        f" Column 3\n\n{lines(*m[:, 2:])}",
        "R, typed": f"m <- matrix(c({lines(m.T.ravel())}), nrow = 3)",
        "R, by row": f"matrix(c({lines(m.ravel())}), 3, byrow = TRUE)",
        "R, knitted *": "m$matrix\n" + "## " + labelled(three, mark=" ").replace("\n", "\n## "),
        "R, blocks *": lines(*r_blocks, mark=" "),
        "half-open *": labelled(["[0;20[", "[20;65[", "[65;+∞["], mark="\t"),
        "no dashes *": labelled(["0 19", "20 64", "65+"], "age", mark=","),
        "German *": labelled(["unter 20", "20 bis unter 65", "65 und älter"]),
        "Spanish *": labelled(["De 0 a 19 años", "De 20 a 64 años", "65 años y más"]),
        "Italian *": labelled(["0-19 anni", "20-64 anni", "65 anni e oltre"]),
        "Finnish *": labelled(["0-19", "20-64", "65 vuotta täyttäneet"]),
        "corner *": labelled(three, "participant \\ contact"),
        "corner, turned *": labelled(three, "Age of contact / age of participant", m.T),
        "roles on two lines *": ";Participant\n" + labelled(three, "Contact", m.T),
        "JSON, turned *": json.dumps({"ages": three, "rows": "contacts", "matrix": m.T.tolist()}),
        "limits *": lines(["contact_from", "contact_to", "part_from", "part_to", "n"], *pairs),
        "JSON *": json.dumps({"title": "Ours", "age_groups": three, "contacts": rows}, indent=1),
        "JSON, split *": json.dumps({"columns": three, "index": three, "data": rows}),
        "JSON, nested *": json.dumps(
            {a: dict(zip(three, row, strict=True)) for a, row in zip(three, rows, strict=True)}
        ),
        "JSON, bare": json.dumps({"matrix": rows}),
        "NumPy": npy(m),
        "NumPy, by column": npy(np.asfortranarray(m).astype(">f8")),
    }


@pytest.mark.parametrize("name", matrices(np.eye(3)))
def test_matrices(name):
    """Those with a star in their name have ages."""
    for seed in range(4):
        matrix = np.random.default_rng(seed).uniform(0, 9, (3, 3)).round(seed)
        raw = matrices(matrix)[name]
        data = read_contacts(raw if isinstance(raw, bytes) else raw.encode())
        assert data.matrix.tolist() == matrix.tolist()
        assert data.ages == ((0, 20, 65) if "*" in name else None)


@pytest.mark.parametrize("text", [",0+\n0+,3.5", "age,0-99\n0-99,3.5", ",all\nall,3.5", "[3.5]"])
def test_a_single_band(text):
    assert read_contacts(text.encode()).matrix.tolist() == [[3.5]]


def test_two_codes_for_sex_can_be_added():
    raw = b"sex,age,n\n0,0,20\n0,20,40\n1,0,10\n1,20,21"
    assert read_population(raw, setting="0 + 1").counts.tolist() == [30, 61]


def test_subtotals_in_words_are_known_by_their_values():
    rows = ["0-9,1200", "10-19,2300", "Children,3500", "20+,4000", "Working age (16-64),4100"]
    assert read_population("\n".join(["age,n", *rows]).encode()).ages == (0, 10, 20)


def test_a_header_of_two_rows_is_asked_about_by_year():
    raw = b"Age,Men,,Women,\n,2010,2020,2010,2020\n0-19,1,2,10,20\n20+,3,4,30,40"
    with pytest.raises(AmbiguityError) as asked:
        read_population(raw)
    assert (asked.value.option, asked.value.choices) == ("year", ("2010", "2020"))
    assert read_population(raw, year=2020).counts.tolist() == [22, 44]
    assert read_population(raw, year=2010, column="Women").counts.tolist() == [10, 30]


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("sex,age,n\n0,0,20\n0,20,40\n1,0,10\n1,20,21", ("0", "1", "0 + 1")),
        ("sex,age,n\n1,0,9\n1,20,9\n2,0,9\n2,20,9\n3,0,1\n3,20,1", ("1", "2", "3")),
        ("state,age,n\n6,0,200\n6,20,400\n8,0,100\n8,20,210", ("6", "8")),
        ("urban 0-19,urban 20+,rural 0-19,rural 20+\n1,2,3,4", ("urban", "rural")),
    ],
)
def test_codes_that_do_not_explain_themselves_are_asked_about(text, choices):
    with pytest.raises(AmbiguityError) as asked:
        read_population(text.encode())
    assert asked.value.choices == choices
    assert len(read_population(text.encode(), setting=choices[1]).counts) == 2


@pytest.mark.parametrize(
    ("reader", "text", "cause"),
    [
        (read_population, "age,n\n0,5\n20,7\n65,9\n999,2", "'999' looks like a code"),
        (read_population, "age,n\n0-9,5\n10-19,7\n0-19,30\n20+,9", "overlap"),
        (read_population, "age,n\n0-9,5\n10-19,7\nOthers,3\n20+,9", "'Others' is not an age"),
        (read_population, "lo,hi,n\n0,9,5\n10,14,7\n20,99,9", "'10-14' and '20-99' are missing"),
        (read_population, "a,b,n\n0,4,5\n5,9,7\n10,14,7\n20,99,9", "'10-14' and '20-99'"),
        (read_population, "0,9,100\n10,19,200\n20,34,300\n40,99,400", "'20-34' and '40-99'"),
        (read_population, "min,n,max\n0,100,9\n10,200,19\n25,300,99", "'10-19' and '25-99'"),
        (read_population, "age,n\n0-19,5\n20-64,0.5-\n65+,9", "Row 3.* holds '0.5-'"),
        (read_population, "age,n\n0-19,5-\n20-64,7\n65+,9", "Row 2.* holds '5-'"),
        (read_contacts, "age 0 19 20+\n0-19 4 3\n20+ 1 2", "If 0 19 is one age band"),
        (read_contacts, ",0-19,20+\n0-19,4,0.5-\n20+,1,2", "Row 2.* holds '0.5-'"),
        (read_contacts, ",0-19,20+\n0-19,4,3\n20+,5-,2", "Row 3.* holds '5-'"),
        (read_contacts, "0 19 20 64 65+\n4 3 1\n1 2 1\n1 1 1", "write it as 0-19"),
        (read_population, "0.5-\n7\n9", "Row 1.* holds '0.5-'"),
        (read_population, "0-19,3-4\n20-64,7\n65+,9", "Row 1.* holds '3-4'"),
        (read_contacts, "4,0.5-\n1,2", "Row 1.* holds '0.5-'"),
        (read_contacts, ",0-19,20+\n0-19,4,3\n20+,1,2\n#N/A,#N/A,#N/A", "#N/A|square"),
    ],
)
def test_a_refusal_names_its_cause_and_the_way_out(reader, text, cause):
    with pytest.raises(LayoutError, match=f"(?:{cause}).*marking its cells"):
        reader(text.encode())


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (npy(np.array([{}, 1]), allow_pickle=True), "holds objects"),
        (npy(np.ones((2, 2, 2))), r"shape \(2, 2, 2\)"),
        (npy(np.ones((2, 2)))[:-1], "damaged"),
        (b'{"matrix": [[1, 2],]}', "faulty at line 1, column"),
        (b'{"a": ' + b"[" * 100_000, "nested too deeply"),
        (b'{"home": [[1, 2], [3, 4]], "work": [[1, 1], [1, 1]]}', "home; work"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_of_json_and_numpy_files(raw, message):
    with pytest.raises(ModelError, match=message):
        read_contacts(raw)


def test_json_says_what_its_rows_are_for_the_matrices_nested_in_it():
    raw = b'{"ages": [0, 5], "rows": "contacts", "matrices": {"home": [[1, 2], [3, 4]]}}'
    assert read_contacts(raw).matrix.tolist() == [[1, 3], [2, 4]]


def test_json_keeps_a_column_that_its_first_record_lacks():
    raw = b'[{"age": "0-4", "men": 1}, {"age": "5+", "men": 1, "women": 5}]'
    with pytest.raises(ModelError, match="women"):
        read_population(raw)


def test_json_may_not_give_one_band_two_values():
    with pytest.raises(ModelError, match="'5-9' two values"):
        read_population(b'{"0-4": 1, "5-9": 2, "5-9": 7, "10+": 3}')
