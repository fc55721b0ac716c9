"""Local search on a schedule: open a link sooner, open it later, or let two trade places."""

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.flows.estimates import estimate
from pipeplan.solver.flows.network import open_by, rent_of
from pipeplan.solver.flows.paths import cheapest
from pipeplan.solver.flows.routing import Routing
from pipeplan.solver.flows.task import Task

TRADES_TRIED = 2  # for each link
SHAKEN, SHAKE = 6, 3.0  # how many links get a false rent, and by what factor
PATIENCE = 3  # periods that are routed before their errors are carried over to the rest
DOUBT = 0.7  # the share of those errors that is expected in the rest


class Search:
    """A schedule with its routings. Every move is estimated first, and routed before it is made."""

    def __init__(self, task: Task, schedule: Ints, routings: list[Routing] | None = None) -> None:
        self._task, self._net = task, task.network
        self._periods = len(self._net.weight)
        self._free: Bools = self._net.rent.sum(axis=0) == 0
        self.schedule = np.where(self._free, 0, schedule)
        self.routings = list(routings or task.router.route_all(self.schedule))
        self._least_gain = 1e-9 * min(self.cost, task.incumbent.cost)
        # So high that no rent would make up for leaving the smallest demand behind.
        mass = self._net.demand * self._net.weight[:, None]
        least = mass.min(initial=np.inf, where=mass > 0)
        self._penalty = task.router.penalty + float(
            self._net.rent.sum(axis=0).max(initial=0) / least
        )

    @property
    def cost(self) -> float:
        """That of the design; infinite if it leaves demand behind."""
        return rent_of(self._net, self.schedule) + sum(map(_cost, self.routings))

    def submit(self) -> None:
        """Hand the design to the incumbent."""
        self._task.incumbent.take(self._net, self.routings)

    def mend(self) -> None:
        """Open links until everything is carried, along the paths that cost least to open."""
        for t in range(self._periods):
            if (np.isinf(self.routings[t].toll) & (self.schedule[self._net.link] <= t)).any():
                self._reroute(t)
            while not self.routings[t].complete and (closed := self.schedule > t).any():
                needed = closed & self._relief(t)
                self.schedule[needed if needed.any() else closed] = t
                self._reroute(t)

    def descend(self, links: Ints) -> None:
        """Make moves until none pays, or time is out, offering the designs on the way.

        The links are reconsidered in the order given; then those that touch a link that moved.
        """
        clock = self._task.clock
        while not clock.expired and self.cost < np.inf:
            before = self.schedule.copy()
            try:
                for link in links[~self._free[links]]:
                    if self.schedule[link] < self._periods and not clock.expired:
                        self._reconsider(link)
                self._open_sooner()
            finally:  # also after Stop
                self.submit()
            clock.spend(1)
            if not len(links := self._touching(self.schedule != before)):
                return

    def shaken(self, random: np.random.Generator) -> "Search":
        """Return where a descent leads, after one under false rents around some link."""
        net, other = self._net, Search(self._task, self.schedule, self.routings)
        near = self._touching(np.arange(len(self.schedule)) == random.choice(net.link))
        near = random.permutation(near)[:SHAKEN]
        against = np.where(self.schedule[near] < self._periods, SHAKE, 1 / SHAKE)
        rent = net.rent.copy()
        rent[:, near] *= against * random.lognormal(0, 0.5, len(near))
        other._net = net._replace(rent=rent)
        other.descend(near)
        other._net = net
        if (moved := other.schedule != self.schedule).any():
            other.descend(random.permutation(self._touching(moved)))
        return other

    def postpone(self, link: int) -> None:
        """Open a link one period later, if that pays."""
        now = self.schedule[[link]]
        self._shift(link, now, -self._net.rent[now, link], opening=False)

    def _relief(self, period: int) -> Bools:
        """Return the links on the best new path for the commodity that goes shortest."""
        net, routing = self._net, self.routings[period]
        k, weight = routing.unmet.argmax(), net.weight[period:]
        sooner = (net.rent * ~open_by(self.schedule, self._periods))[period:].sum(axis=0)
        opening = sooner[net.link] / np.minimum(
            net.demand[period:, k] @ weight, net.capacity * weight.sum()
        )
        # The tolls on every open path add up to the penalty, and new links must come below that.
        most = self._task.router.penalty / net.first.shape[1]
        opening *= most / opening.max(initial=most)
        path = cheapest(net, np.where(np.isinf(routing.toll), opening, routing.toll))[1][k]
        return np.isin(np.arange(len(self.schedule)), net.link[path[path >= 0]])

    def _touching(self, links: Bools) -> Ints:
        """Return the links that share a node with some links."""
        net = self._net
        return np.unique(net.link[np.isin(net.ends, net.ends[:, links[net.link]]).any(axis=0)])

    def _open_sooner(self) -> None:
        failed = np.zeros(len(self.schedule), bool)
        hoped = self._estimates(-1)[1]
        while not self._task.clock.expired:
            promise = np.where(failed, 0, hoped[::-1].cumsum(axis=0).min(axis=0))
            if promise.min(initial=0) >= -self._least_gain:
                return
            link = int(promise.argmin())
            failed[link] = True
            periods = np.arange(self.schedule[link])[::-1]
            if self._shift(link, periods, hoped[periods, link], opening=True):
                hoped = self._estimates(-1)[1]

    def _reconsider(self, link: int) -> None:
        closing, opening = self._estimates(link)
        begin = self.schedule[link]
        if self._shift(link, np.arange(begin, self._periods), closing[begin:], opening=False):
            return
        hoped = ((closing[:, None] + opening) * ~open_by(self.schedule, self._periods))[begin:]
        promise = hoped.sum(axis=0)
        for other in np.argsort(promise)[:TRADES_TRIED]:
            if promise[other] < -self._least_gain and self._trade(link, other, hoped[:, other]):
                return

    def _estimates(self, link: int) -> tuple[Floats, Floats]:
        """Return the change in cost by period if a link closes, and if each other then opens."""
        net, tolls = self._net, np.array([each.toll for each in self.routings])
        floor, gain = np.zeros(self._periods), np.zeros_like(net.rent)
        estimate(net, tolls, self.schedule, self._penalty, int(link), floor, gain)
        closing = floor - [each.cost for each in self.routings] - net.rent[:, link]
        return closing, (net.rent - gain) * ~open_by(self.schedule, self._periods)

    def _shift(self, link: int, periods: Ints, hoped: Floats, *, opening: bool) -> bool:
        """Open or close a link in as many of some periods, taken in order, as pays most."""
        routed: list[Routing] = []
        total = error = 0.0
        best, count = -self._least_gain, 0
        for at, t in enumerate(periods):
            expected = hoped[at:] + (DOUBT * error / at if at >= PATIENCE else 0)
            if total + expected.cumsum().min() >= best:
                break
            routing, change = self._tried(t, {link: opening})
            routed.append(routing)
            total, error = total + change, error + change - hoped[at]
            if total < best:
                best, count = total, at + 1
        for t, routing in zip(periods[:count], routed, strict=False):
            self.routings[t] = routing
        self.schedule[link] += -count if opening else count
        return count > 0

    def _trade(self, link: int, other: int, hoped: Floats) -> bool:
        """Let two links exchange their periods of opening, if that pays."""
        periods = np.arange(self.schedule[link], self.schedule[other])
        hoped, routed, error = hoped[: len(periods)], {}, 0.0
        # The dearest periods first: they are the likeliest to refute it.
        for done, at in enumerate(np.argsort(-hoped), start=1):
            routed[periods[at]], change = self._tried(periods[at], {link: False, other: True})
            error += change - hoped[at]
            to_come = DOUBT * (len(periods) / done - 1) if done >= PATIENCE else 0
            if hoped.sum() + error * (1 + to_come) >= -self._least_gain:
                return False
        for t, routing in routed.items():
            self.routings[t] = routing
        self.schedule[[link, other]] = self.schedule[[other, link]]
        return True

    def _tried(self, period: int, changes: dict[int, bool]) -> tuple[Routing, float]:
        opened = self.schedule <= period
        opened[list(changes)] = list(changes.values())
        routing = self._task.router.route(period, opened)
        rent = sum(self._net.rent[period, link] * (2 * on - 1) for link, on in changes.items())
        return routing, rent + _cost(routing) - self.routings[period].cost

    def _reroute(self, period: int) -> None:
        self.routings[period] = self._task.router.route(period, self.schedule <= period)


def _cost(routing: Routing) -> float:
    return routing.cost if routing.complete else np.inf
