"""The tariff, the logo and the approvals of a scenario as it stands."""

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import base_name, uploaded
from pipeplan.core.base.validation import validated
from pipeplan.core.plan.appraisal import Filing
from pipeplan.core.report.logo import logo_address
from pipeplan.core.scenario.letterhead import Letterhead
from pipeplan.core.scenario.tariff import Tariff, tariff_faults
from pipeplan.core.workspace.editing.inputs import Inputs, Path

LOGO: Path = "report", "logo"
_KIND = "logo"


def filing_of(inputs: Inputs) -> Filing:
    """Return them, but for any part that is wrong, which the pages say."""
    try:
        letterhead = validated(Letterhead, inputs.get(("report",), {}), "")
    except InputError:
        letterhead = Letterhead()
    if logo_problem(inputs):
        letterhead = letterhead.model_copy(update={"logo": None})
    return Filing(sound_tariff(inputs), letterhead, uploaded(logo_among(inputs)))


def sound_tariff(inputs: Inputs) -> Tariff | None:
    """Return the tariff, if there is one and nothing is wrong with it."""
    try:
        tariff = validated(Tariff, inputs.get(("tariff",)), "")
    except InputError:
        return None
    return None if any(tariff_faults(tariff)) else tariff


def only_filing_is_wrong(inputs: Inputs) -> bool:
    """Tell whether there are problems, and all lie in tables that bear on no plan."""
    try:
        inputs.any_case()
    except InputError as error:
        return all(each.key and each.key[0] in {"tariff", "report"} for each in error.problems)
    return False


def logo_among(inputs: Inputs) -> dict[str, bytes]:
    """Return the logo by its name, if the scenario has one and it was uploaded."""
    attached, wanted = inputs.attachment(_KIND), base_name(str(inputs.get(LOGO, "")))
    return dict([attached]) if attached and attached[0] == wanted else {}


def logo_problem(inputs: Inputs) -> InputError | None:
    """Say why the logo that a scenario names cannot be printed."""
    try:
        if name := inputs.get(LOGO):
            logo_address(name, uploaded(logo_among(inputs))(name))
    except InputError as error:
        return error
    return None


def take_logo(inputs: Inputs, name: str, content: bytes) -> None:
    """Keep a logo, or raise what is wrong with it."""
    logo_address(name := base_name(name), content)
    inputs.attach(_KIND, name, content)
    inputs.set(LOGO, name)


def drop_logo(inputs: Inputs) -> None:
    """Do without one."""
    inputs.detach(_KIND)
    inputs.set(LOGO, None)
