"""A corridor small enough to plan by hand.

    Ash ==== Birch ----> Cedar        on the equator, a degree (111.319 km) apart

Between Ash and Birch, a road exists and a railway could open for 60. Each carries 10 t each way, at
5 and 1 a tonne. The one-way lane to Cedar has no limit, and costs 1. Nothing is discounted.

                        2030   2031   2032
    Ash to Cedar           4      8     12
    Birch to Ash           3      3      3
    the lane costs         4      8     12
    the road alone        35     55     too small
    with the railway       7     11     23 = 10 + 3 by rail, and 2 x 5 by road

Opening at once costs 60 + 41 + 24 = 125. No single year repays the railway, so deciding year by
year opens it only in 2032, for 60 + 113 + 24 = 197.
"""

import copy

from pipeplan.core.base.files import uploaded
from pipeplan.core.transport.case import flow_case_of

PLACES = "id,name,lon,lat\n01,Ash,10,0\n02,Birch,11,0\n03,Cedar,12,0\n"
LINKS = (
    "name,from,to,status,direction,capacity,opening_cost,unit_cost\n"
    "Road,Ash,Birch,existing,two-way,10,,5\n"
    "Railway,01,02,candidate,two-way,10,60,1\n"
    "Lane,Birch,Cedar,existing,one-way,,,1\n"
)
DEMAND = "origin,destination,2030,2031,2032\nAsh,Cedar,4,8,12\nBirch,Ash,3,3,3\n"
DEGREE_KM = 111.319491
DRAFT = {
    "problem": "transport",
    "name": "Corridor",
    "places": {"file": "places.csv"},
    "links": {"file": "links.csv"},
    "demand": {"file": "demand.csv"},
    "horizon": {"first_year": 2030, "years": 3},
    "economics": {"currency": "€", "demand_unit": "t", "discount_rate": 0},
}


def corridor(places=PLACES, links=LINKS, demand=DEMAND, changes=None):
    """Return the draft and the files. A table among the changes is merged into its own."""
    draft = copy.deepcopy(DRAFT)
    for table, values in (changes or {}).items():
        draft[table] = draft.get(table, {}) | values
    tables = {"places": places, "links": links, "demand": demand}
    return draft, {draft[role]["file"]: text.encode() for role, text in tables.items()}


def corridor_case(**parts):
    draft, files = corridor(**parts)
    return flow_case_of(draft, "scenario.toml", uploaded(files))
