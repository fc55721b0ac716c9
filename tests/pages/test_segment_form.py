"""The form of the segments, on the valley of `browser.py`."""

from browser import open_valley

from pages import enter, labelled, opened, run

WIDE = b"id,lon,lat,served,homes,mills\n01,10,0,yes,9,0\n02,10.1,0,no,30,5\n"
LONG = b"id,kind,demand,until\n02,Homes,30,\n02,Mill,5,2031\n03,homes,50,\n"


def unfolded(app):
    app.session_state.segments = True
    return app


def test_columns_become_segments_that_keep_their_figures():
    scenario = open_valley(WIDE)
    app = opened("data", scenario)
    assert not [box for box in app.multiselect if "segment" in box.label]
    for columns in (["homes"], ["homes", "mills"]):
        box = labelled(run(unfolded(app)).multiselect, "Columns with the demand")
        box.set_value(columns)
        enter(unfolded(run(unfolded(app))), "Take-up", 50)
    assert scenario.draft["segments"] == [
        {"name": "homes", "column": "homes", "take_up": 0.5},
        {"name": "mills", "column": "mills"},
    ]
    case = scenario.case()
    assert case.money.demand_connected(case.network.towns).tolist() == [4.5, 20]


def test_the_names_in_a_column_become_segments():
    scenario = open_valley()
    scenario.upload("demand", "demand.csv", LONG)
    app = run(unfolded(opened("data", scenario)))
    labelled(app.selectbox, "Column: Segment").set_value("kind")
    run(unfolded(app))
    assert scenario.draft["segments"] == [{"name": "Homes"}, {"name": "Mill"}]
    assert scenario.case().network.towns["demand"].tolist() == [0, 35, 50, 0]


def test_a_new_layer_of_sources_is_held_to_its_capacity_and_a_known_one_is_left_alone():
    scenario = open_valley()
    scenario.upload("sources", "gate.csv", b"name,lon,lat\nGate,10,0\n")
    assert scenario.draft["sources"].pop("enforce_capacity")
    scenario.upload("sources", "gates.csv", b"name,lon,lat\nGate,10,0\n")
    assert "enforce_capacity" not in scenario.draft["sources"]
