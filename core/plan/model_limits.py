"""What the model leaves out, which a board should know before it relies on a plan."""

from pipeplan.core.base.words import amount
from pipeplan.core.plan.appraisal import Appraisal

_CONFIRM = "an engineer must confirm that these pipes can deliver."
_PEAK = "a steady flow at the peak of the finished network"
_ONCE = "A pipe keeps the size with which it is built, and the plan pays for that size."


def in_brief(appraisal: Appraisal) -> str:
    """Give the gravest limit in a sentence."""
    if appraisal.outcome.fluid:
        return (
            "Pressure is worked out for a steady peak, with the existing network at the supply "
            f"pressure, so {_CONFIRM}"
        )
    if appraisal.outcome.is_sized:
        return f"Pipes are sized by capacity, and pressure is not checked, so {_CONFIRM}"
    return f"Pressure is not checked, so {_CONFIRM}"


def model_limits(appraisal: Appraisal) -> dict[str, str]:
    """Return a paragraph for each limit under its title, the gravest first."""
    case = appraisal.outcome.case
    drawn = appraisal.outcome.links["kind"].isin(["generated route", "tie-in"]).any()
    routes = (
        f"Some routes are straight lines, taken as {case.scenario.network.detour:g} times as long."
        if drawn
        else "The routes are those of the layers and edits."
    )
    if drawn and (case.network.rasters or case.network.corridors.size):
        routes = "Some routes are the cheapest ways over the terrain, as far as its layers show it."
    supply = (
        "New demand keeps within the supply limits that were entered."
        if case.scenario.supply_limits
        else "The supply is taken to be unlimited."
    )
    return {
        "Pressure": _pressure(appraisal),
        "Routes": f"{routes} None has been surveyed, and permits and land are not planned.",
        "Supply": f"{supply} The capacity of a single source is reported, but not enforced.",
        "Security": f"Each {case.network.noun} is fed by one path. There are no loops or spares.",
        "Demand": "It is a forecast, and does not respond to the price.",
        "Money": "Tax, financing and the regulator's tariff are left out.",
    }


def _pressure(appraisal: Appraisal) -> str:
    outcome = appraisal.outcome
    if fluid := outcome.fluid:
        gas, water = "heights and the gas stored in the pipes are", "high ground between two places"
        if outcome.case.network.has_relief:
            gas, water = "the gas stored in the pipes is", "hills that the raster does not show"
        left_out = (
            f"There are no compressors or regulators, and {gas} left out."
            if fluid.kind == "gas"
            else "There are no pumps, tanks or reducing valves, and no upper limit on the "
            f"pressure. Surges, fire flows and {water} are left out."
        )
        return (
            f"It is worked out for {_PEAK}, at one temperature, with no losses in fittings. The "
            f"existing network is taken to hold {amount(fluid.supply_bar)} bar wherever it is "
            f"tapped, whatever is drawn; only pipe of locked years loses pressure. {left_out} "
            f"{_ONCE}"
        )
    if outcome.is_sized:
        heat = (
            " Pumps and their power are left out, and so is the cooling of the water on its way. "
            "Each size loses the same heat all year."
        )
        return (
            f"It is not checked. Each pipe has the capacity for {_PEAK}, whatever its length. The "
            "existing network, but for pipe of locked years, is taken to carry any load."
            f"{heat if outcome.is_heat else ''} {_ONCE}"
        )
    sizes = (
        "The pipe sizes given here go by capacity alone, and the plan does not pay for them."
        if appraisal.is_sized_afterwards
        else "The price of a pipe does not depend on what it carries."
    )
    return (
        f"It is not checked, in new or existing pipes. {sizes} Larger pipes or compressors would "
        "add to the cost, and could change the best plan."
    )
