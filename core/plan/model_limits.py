"""What the model leaves out, which a board should know before it relies on a plan."""

from pipeplan.core.plan.appraisal import Appraisal

IN_BRIEF = "Pressure is not checked, so an engineer must confirm that these pipes can deliver."


def model_limits(appraisal: Appraisal) -> dict[str, str]:
    """Return a paragraph for each limit under its title, the gravest first."""
    case = appraisal.outcome.case
    sizes = (
        "The pipe sizes given here go by capacity alone, and the plan does not pay for them."
        if appraisal.sizes
        else "The price of a pipe does not depend on what it carries."
    )
    drawn = appraisal.outcome.links["kind"].isin(["generated route", "tie-in"]).any()
    routes = (
        f"Some routes are straight lines, taken as {case.scenario.network.detour:g} times as long."
        if drawn
        else "The routes are those of the layers and edits."
    )
    supply = (
        "New demand keeps within the supply limits that were entered."
        if case.scenario.supply_limits
        else "The supply is taken to be unlimited."
    )
    return {
        "Pressure": f"It is not checked, in new or existing pipes. {sizes} Larger pipes or "
        "compressors would add to the cost, and could change the best plan.",
        "Routes": f"{routes} None has been surveyed, and permits and land are not planned.",
        "Supply": f"{supply} The capacity of a single source is reported, but not enforced.",
        "Security": f"Each {case.network.noun} is fed by one path. There are no loops or spares.",
        "Demand": "It is a forecast, and does not respond to the price.",
        "Money": "Tax, financing and the regulator's tariff are left out.",
    }
