"""The fold for the tax and the tariff."""

from taxed import TARIFF, taxed_valley

from pages import enter, labelled, opened, run, said


def test_a_tariff_that_is_switched_off_comes_back_as_it_was():
    scenario = taxed_valley(tariff=TARIFF)
    app = opened("assumptions", scenario)
    assert not [each for each in app.number_input if "Tax" in each.label]

    def unfolded(widget):
        app.session_state["tax"] = True
        return run(widget)

    app = unfolded(app)
    app = unfolded(labelled(app.checkbox, "Work out the tariff").uncheck())
    assert "tariff" not in scenario.draft
    app = unfolded(labelled(app.checkbox, "Work out the tariff").check())
    assert scenario.draft["tariff"] == TARIFF
    enter(app, "Tax on profit", 34)
    assert scenario.draft["economics"]["tax_rate"] == 0.34


def test_a_wrong_entry_is_named_by_its_fold_and_field():
    app = opened("assumptions", taxed_valley(tariff=TARIFF | {"volume": 0}))
    assert "Tax and tariff, volume sold today: " in said(app.main.error)
