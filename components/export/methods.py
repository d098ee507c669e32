"""A paragraph on how a model's number was computed, with its references, fit for a paper."""

from collections.abc import Iterator, Sequence

import r0core
from r0core import Model, Result

from .. import verdicts
from ..naming import number_name, shown, time_units
from ..roles import Roles
from ..text import error_bound, exact, listed
from ..view import Record

Cited = tuple[str, Sequence[str]]

DIEKMANN = (
    "Diekmann O, Heesterbeek JAP, Metz JAJ (1990). On the definition and the computation of the "
    "basic reproduction ratio R₀ in models for infectious diseases in heterogeneous populations. "
    "J. Math. Biol. 28, 365–382."
)
BREDA = (
    "Breda D, Florian F, Ripoll J, Vermiglio R (2021). Efficient numerical computation of the "
    "basic reproduction number for structured populations. J. Comput. Appl. Math. 384, 113165."
)
VAN_DEN_DRIESSCHE = (
    "van den Driessche P, Watmough J (2002). Reproduction numbers and sub-threshold endemic "
    "equilibria for compartmental models of disease transmission. Math. Biosci. 180, 29–48."
)
BACAER = (
    "Bacaër N, Guernaoui S (2006). The epidemic threshold of vector-borne diseases with "
    "seasonality. J. Math. Biol. 53, 421–436."
)
WANG = (
    "Wang W, Zhao X-Q (2008). Threshold dynamics for compartmental epidemic models in periodic "
    "environments. J. Dyn. Differ. Equ. 20, 699–717."
)
WALLINGA = (
    "Wallinga J, Lipsitch M (2007). How generation intervals shape the relationship between "
    "growth rates and reproductive numbers. Proc. R. Soc. B 274, 599–604."
)


def _structure(model: Model) -> Iterator[Cited]:
    can, words = model.capabilities, model.words
    if can.structure:
        sentence = f"We modelled a population structured by {words.place} (Breda et al. 2021)"
        if len(model.compartments) > 1:
            sentence += f", with the infected compartments {listed(model.compartments)}"
        yield f"{sentence}.", [BREDA]
    elif can.flows:
        infected = listed(model.compartments)
        yield f"We used a compartmental model, whose infected compartments were {infected}.", []
    if can.groups:
        yield "People were further divided into groups, each with its own susceptibles.", []
    if can.immunity:
        yield "Vaccination or prior immunity lowered the susceptibility of each age.", []
    if can.infection_age:
        yield "Infectiousness and removal could vary with the time since infection.", []
    if model.bands is not None:
        origin = " (see the sources of the data)" * bool(model.credits)
        yield f"Contacts were given in {len(model.bands)} age bands{origin}.", []


def _definition(model: Model) -> Iterator[Cited]:
    can, start = model.capabilities, "The reproduction number was computed as"
    if model.period is not None:
        rule = (
            f"Rates were periodic, with a period of {model.period:g} {time_units(model)}. "
            f"{start} the number by which all {model.words.births} must be divided for the "
            "dominant Floquet multiplier to be 1 (Bacaër and Guernaoui 2006; Wang and Zhao 2008)."
        )
        yield rule, [BACAER, WANG]
    elif can.flows:
        matrix = "the next-generation matrix FV⁻¹ at the disease-free state"
        cited = "(van den Driessche and Watmough 2002)"
        yield f"{start} the spectral radius of {matrix} {cited}.", [VAN_DEN_DRIESSCHE]
    else:
        operator = "the next-generation operator (Diekmann, Heesterbeek and Metz 1990)"
        yield f"{start} the spectral radius of {operator}.", [DIEKMANN]


def _calibration(model: Model, result: Result) -> Iterator[Cited]:
    if not (model.calibration and (sentence := verdicts.calibration(model, result))):
        return
    sentence = sentence.replace(" are ", " were ", 1).replace(" is ", " was ", 1)
    if model.calibration.target in ("doubling_time", "growth_rate"):
        yield f"{sentence.removesuffix('.')} (Wallinga and Lipsitch 2007).", [WALLINGA]
    else:
        yield sentence, []


def _outcome(model: Model, result: Result) -> Iterator[Cited]:
    value = f"{number_name(model)} = {shown(model, result.r0, result.error)}"
    if model.has_measures:
        parameters = model.parameters
        settings = [
            f"{parameters[name].about or parameters[name].label}: {exact(parameters[name].value)}"
            for name in Roles.of(model).measures
        ]
        measures = "With the measures" + f" ({'; '.join(settings)})" * bool(settings)
        naive = " and nobody immune" * model.capabilities.immunity
        without = f"with none{naive}, R₀ = {verdicts.baseline(model, result)}"
        yield f"{measures}, {value}; {without}.", []
    else:
        yield f"This gave {value}.", []
    if 0 < result.error < result.r0:
        yield f"The estimated numerical error was at most {error_bound(result.error)}.", []


def methods(model: Model, records: Sequence[Record]) -> tuple[str, list[str]]:
    """The paragraph, and the references that it cites in alphabetical order."""
    result = r0core.solve(model)
    parts = [
        *_structure(model),
        *_definition(model),
        *_calibration(model, result),
        *_outcome(model, result),
        *((record.method, record.sources) for record in records if record.method),
        (f"Computations used R0 Explorer {r0core.__version__}.", []),
    ]
    sources = {source for _, cited in parts for source in cited}
    return " ".join(sentence for sentence, _ in parts), sorted(sources, key=str.casefold)
