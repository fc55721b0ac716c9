"""Tiny OpenStreetMap files. Positions are in metres from 0° N, 10° E."""


def lonlat(x, y):
    return 10 + x / 111_319.49, y / 110_574.28


def osm(*ways, ways_first=False) -> bytes:
    """Write ways, each as its points and its tags. They are numbered from 1."""
    ids = {}
    for points, _ in ways:
        for point in points:
            ids.setdefault(point, -len(ids) - 1)  # falling, as an editor numbers them
    nodes = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}"/>'.format(k, *lonlat(*p)) for p, k in ids.items()
    ]
    lines = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for number, (points, tags) in enumerate(ways, start=1)
    ]
    body = "\n".join(lines + nodes if ways_first else nodes + lines)
    return f'<?xml version="1.0"?>\n<osm version="0.6">\n{body}\n</osm>'.encode()


def house(x, y, side=10, **tags):
    corners = [(x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)]
    return corners, {"building": "yes"} | {k.replace("_", ":"): v for k, v in tags.items()}


def road(name, *points, highway="residential", **tags):
    return points, {"highway": highway, "name": name} | tags


MAIN = road("Main", (0, 0), (200, 0))
HOMES = house(20, 10), house(50, 10)
