"""Where even the largest sizes fail the towns that are required."""

from collections.abc import Collection, Iterator

from pipeplan.core.base.findings import Finding, Item
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.shortfalls import Shortfall, SizeWords, shortfalls
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.sizing.ways import Ways, beyond_any_size

TOPIC = marked("No size will do")
CURE = marked(
    "Add a larger size or another route, check the peak and the pressures, or lift the requirement."
)


def short_together(instance: Instance, nodes: Collection[int]) -> list[Shortfall]:
    """Join some nodes by the ways that suit the largest of them, and list what is still short."""
    if (sizing := instance.sizing) is None or not nodes:
        return []
    plan = Ways(instance, sizing, float(sizing.peak[list(nodes)].max())).joining(nodes)
    return [each for each in shortfalls(instance, plan) if each.is_added_to]


def short_alone(instance: Instance) -> Iterator[tuple[str, Shortfall]]:
    """Yield the largest required towns that no way can serve, even if it serves no other."""
    for node, way in beyond_any_size(instance):
        found = [each for each in shortfalls(instance, way) if each.is_added_to]
        yield from ((instance.node_ids[node], worst) for worst in found[:1])


def describe_unserved(instance: Instance, words: SizeWords) -> Iterator[Finding]:
    """Warn of each required town that no size can serve."""
    for town, short in short_alone(instance):
        name, lon, lat = words.layout.nodes.loc[[town], ["name", "lon", "lat"]].to_numpy()[0]
        text = " ".join(
            [tr("{town} is required.", town=name), words.unserved(town, short), tr(CURE)]
        )
        yield Finding(text, warning=True, topic=TOPIC, items=(Item(name, lon, lat),))
