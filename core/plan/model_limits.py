"""What the model leaves out, which a board should know before it relies on a plan."""

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.tariff_words import money_limits
from pipeplan.solver.hydraulics import Fluid

_TRUCKS = marked(
    "Roads are taken as straight lines times the detour, and the fleet as unlimited. A station has "
    "one price at any demand, and is kept when a pipe follows."
)


def in_brief(appraisal: Appraisal) -> str:
    """Give the gravest limit in a sentence."""
    if appraisal.outcome.fluid:
        return tr(
            "Pressure is worked out for a steady peak, with the existing network at the supply "
            "pressure, so an engineer must confirm that these pipes can deliver."
        )
    if appraisal.outcome.is_sized:
        return tr(
            "Pipes are sized by capacity, and pressure is not checked, so an engineer must "
            "confirm that these pipes can deliver."
        )
    return tr("Pressure is not checked, so an engineer must confirm that these pipes can deliver.")


def model_limits(appraisal: Appraisal) -> dict[str, str]:
    """Return a paragraph for each limit under its title, the gravest first."""
    case = appraisal.outcome.case
    drawn = appraisal.outcome.links["kind"].isin(["generated route", "tie-in"]).any()
    routes = (
        tr(
            "Some routes are straight lines."
            if case.scenario.network.detour == 1
            else "Some routes are straight lines, taken as {detour:g} times as long.",
            detour=case.scenario.network.detour,
        )
        if drawn
        else tr("The routes are those of the layers and edits.")
    )
    if drawn and (case.network.rasters or case.network.corridors.size):
        routes = tr(
            "Some routes are the cheapest ways over the terrain, as far as its layers show it."
        )
    supply = "" if case.supply.enforced else tr("The supply is taken to be unlimited.")
    if case.scenario.supply_limits:
        supply = tr("New demand keeps within the supply limits that were entered.")
    return {
        tr("Pressure"): _pressure(appraisal),
        tr("Routes"): f"{routes} "
        + tr("None has been surveyed, and permits and land are not planned."),
        tr("Supply"): f"{supply} ".lstrip()
        + tr(
            "Each source is held to its capacity, where it has one."
            if case.supply.enforced
            else "The capacity of a single source is reported, but not enforced."
        ),
        **({tr("Trucks"): tr(_TRUCKS)} if case.scenario.trucks else {}),
        tr("Security"): tr(
            "Each {noun} is fed by one path. There are no loops or spares.", noun=case.network.noun
        ),
        tr("Demand"): tr("It is a forecast, and does not respond to the price."),
        tr("Money"): money_limits(appraisal),
    }


def _pressure(appraisal: Appraisal) -> str:
    outcome = appraisal.outcome
    once = tr("A pipe keeps the size with which it is built, and the plan pays for that size.")
    if fluid := outcome.fluid:
        steady = tr(
            "It is worked out for a steady flow at the peak of the finished network, at one "
            "temperature, with no losses in fittings. The existing network is taken to hold "
            "{bar} bar wherever it is tapped, whatever is drawn; only pipe of locked years loses "
            "pressure.",
            bar=amount(fluid.supply_bar),
        )
        return f"{steady} {_left_out(fluid, has_relief=outcome.case.network.has_relief)} {once}"
    if outcome.is_sized:
        capacity = tr(
            "It is not checked. Each pipe has the capacity for a steady flow at the peak of the "
            "finished network, whatever its length. The existing network, but for pipe of locked "
            "years, is taken to carry any load."
        )
        heat = tr(
            "Pumps and their power are left out, and so is the cooling of the water on its way. "
            "Each size loses the same heat all year."
        )
        return " ".join([capacity, heat, once] if outcome.is_heat else [capacity, once])
    sizes = tr(
        "The pipe sizes given here go by capacity alone, and the plan does not pay for them."
        if appraisal.is_sized_afterwards
        else "The price of a pipe does not depend on what it carries."
    )
    return tr(
        "It is not checked, in new or existing pipes. {sizes} Larger pipes or compressors would "
        "add to the cost, and could change the best plan.",
        sizes=sizes,
    )


def _left_out(fluid: Fluid, *, has_relief: bool) -> str:
    if fluid.kind == "gas" and has_relief:
        return tr(
            "There are no compressors or regulators, and the gas stored in the pipes is left out."
        )
    if fluid.kind == "gas":
        return tr(
            "There are no compressors or regulators, and heights and the gas stored in the pipes "
            "are left out."
        )
    plant = tr("There are no pumps, tanks or reducing valves, and no upper limit on the pressure.")
    return f"{plant} " + tr(
        "Surges, fire flows and hills that the raster does not show are left out."
        if has_relief
        else "Surges, fire flows and high ground between two places are left out."
    )
