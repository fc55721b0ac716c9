"""The logo and the approval block."""

import base64
import io

import pytest
from browser import planned
from PIL import Image
from taxed import TARIFF, taxed_valley

import pipeplan
from pipeplan.core.base.errors import InputError
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.report.board_report import report_html
from pipeplan.core.report.logo import logo_address
from pipeplan.core.scenario.letterhead import letterhead_of
from pipeplan.core.workspace.editing import filing


def picture(kind="PNG", width=30):
    Image.new("RGB", (width, 10), "green").save(file := io.BytesIO(), kind)
    return file.getvalue()


def test_they_and_the_tariff_reach_the_report_of_an_earlier_plan():
    scenario = taxed_valley()
    solved, outcome = scenario.copy(), planned(scenario.case(), {"02": 1})
    filing.take_logo(scenario, "ours.png", picture("JPEG"))
    scenario.set(("report", "approvals"), [{"role": "Chair", "name": "<b>Ana</b>"}])
    scenario.set(("tariff",), TARIFF)
    page = report_html(Appraisal(outcome, refiled=filing.filing_of(scenario))).decode()
    assert scenario.plans_alike(solved)
    assert f'src="data:image/jpeg;base64,{base64.b64encode(picture("JPEG")).decode()}"' in page
    assert "<td>Chair</td><td>&lt;b&gt;Ana&lt;/b&gt;</td>" in page
    assert "The plan raises what existing customers pay" in page
    assert "before tax and financing" not in page
    assert "left out. The tariff is one average" in page


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<svg/>", "no PNG or JPEG"),
        (picture("GIF"), "no PNG or JPEG"),
        (picture()[:45], "damaged"),
        (picture(width=5001), "5,000 pixels"),
        (picture() + bytes(2**21), "2 MB"),
    ],
    ids=["svg", "gif", "cut short", "wide", "large"],
)
def test_a_bad_logo_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        logo_address("logo.png", content)


def test_a_command_replaces_the_scenarios_own_and_a_bad_one_is_found_before_the_solve(tmp_path):
    scenario = taxed_valley(report={"logo": "lost.png"})
    files = scenario.files | {"s.toml": scenario.scenario_file(), "new.png": picture()}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=r"lost\.png"):
        pipeplan.load(tmp_path / "s.toml")
    given = letterhead_of(tmp_path / "new.png", ["Chair: Ana", "Auditor"])
    case = pipeplan.load(tmp_path / "s.toml", report=given)
    assert case.files(case.scenario.report.logo) == picture()
    signers = [(each.role, each.name) for each in case.scenario.report.approvals]
    assert signers == [("Chair", "Ana"), ("Auditor", "")]
