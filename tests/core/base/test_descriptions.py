"""A field's label, unit and range are read from its model."""

import pytest

from pipeplan.core.base.descriptions import description_at, descriptions, model_at
from pipeplan.core.scenario.towns import Scenario
from pipeplan.core.scenario.transport import FlowScenario


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (("economics", "demand_growth"), ("Demand growth", "% a year", -0.9999, 0.9999)),
        (("economics", "asset_life_years"), ("Asset life", "years", 1, 1000)),
        (("economics", "cost_per_town"), ("Cost per building", "€", 0, 1e18)),
        (("targets", 3, "demand"), ("Least demand", "{kW}", 0, 1e18)),
    ],
)
def test_a_description_has_the_range_of_its_field_and_the_users_words(path, expected):
    field = description_at(Scenario, path).worded(noun="building", currency="€", demand="{kW}")
    assert (field.label, field.unit, field.low, field.high) == pytest.approx(expected)


@pytest.mark.parametrize("model", [Scenario, FlowScenario])
@pytest.mark.parametrize("table", ["economics", "horizon", "network"])
def test_every_assumption_is_described_and_every_amount_has_a_unit(model, table):
    own = model_at(model, [table])
    assert all(field.json_schema_extra for field in own.model_fields.values())
    assert all(each.unit for each in descriptions(own).values() if each.kind == "number")
