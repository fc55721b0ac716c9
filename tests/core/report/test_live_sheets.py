"""The workbook's formulas, in the valley of tests/support/taxed.py."""

import io
import shutil
import subprocess

import openpyxl
import pytest
from taxed import NPV, TARIFF, appraised

from pipeplan.core.base.language import speaking
from pipeplan.core.report.workbook import workbook

OFFICE = shutil.which("soffice")


def opened(content, *, values):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=values)


def test_formulas_lead_from_the_inputs_to_the_npv_and_hold_our_values():
    content = workbook(appraised(tariff=TARIFF, economics={"currency": "=1+1"}))
    values, formulas = opened(content, values=True), opened(content, values=False)
    inputs = {row[0]: row[1] for row in values["Inputs"].values}
    assert inputs["NPV after tax"] == pytest.approx(NPV)
    assert inputs["Average tariff without the plan"] == pytest.approx(183.1 / 3.31)
    assert list(values["Cash flow"].values)[3][6:10] == (0, 300_000, -120_000, 180_000)
    assert list(formulas["Cash flow"].values)[3][7:10] == (
        "=B4+D4+F4-G4",
        "=-tax_rate*H4",
        "=SUM(B4:F4)+I4",
    )
    assert formulas.defined_names["tax_rate"].attr_text == "Inputs!$B$3"
    cells = [cell for sheet in formulas for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if "=1+1" in str(cell.value)} == {"s"}


@pytest.mark.slow
@pytest.mark.skipif(OFFICE is None, reason="LibreOffice is not installed")
def test_a_spreadsheet_program_gets_our_values_after_inputs_are_changed(tmp_path):
    """The German workbook of one scenario, given the inputs of another, becomes that one's."""
    rates = {"discount_rate": 0.06, "tax_rate": 0.25, "depreciation_years": 5}
    terms = {"allowed_return": 0.07, "new_life_years": 4, "yearly_investment": 9, "volume": 7000}

    def written(economics, tariff):
        with speaking("de"):
            appraisal = appraised(
                {"02": 1, "03": 2},
                horizon={"evaluation_years": 8},
                economics={"asset_life_years": 6, "upkeep_rate": 0.02} | economics,
                tariff=TARIFF | {"co2_replaced": 3, "co2_supplied": 2} | tariff,
                town_edits={"02": {"grant": 50_000}},
            )
            return workbook(appraisal)

    book = opened(written({}, {}), values=False)
    for key, value in (rates | terms).items():
        ((sheet, cell),) = book.defined_names[key].destinations
        book[sheet][cell] = value
    book.save(tmp_path / "changed.xlsx")  # with no values of ours
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [OFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, "changed.xlsx"], cwd=tmp_path, check=True, timeout=120)

    found = opened((tmp_path / "out" / "changed.xlsx").read_bytes(), values=True)
    ours = opened(written(rates, terms), values=True)
    for sheet in book.worksheets[5:10]:
        live = [c.coordinate for row in sheet for c in row if c.data_type == "f"]
        theirs, own = ([each[sheet.title][c].value for c in live] for each in (found, ours))
        assert live
        assert theirs == pytest.approx(own, abs=1e-6)
