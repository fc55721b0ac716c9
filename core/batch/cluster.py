"""A pool of Dask workers. Only this module imports Dask, and only once a scheduler is named."""

import contextlib
import logging
import pickle
import time
import uuid
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from queue import Empty, SimpleQueue
from threading import Event
from types import ModuleType
from typing import Any

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.batch.pool import Answer, Key, Task, Work, WorkersLostError, unheard
from pipeplan.solver.status import SolverError

POLL_S = 0.2
CONNECT_S = 5
PATIENCE_S = 60  # with a cluster that has lost all its workers
GRACE_S = 10  # after Stop, for the best plans to come back
RELEASE = version("pipeplan")
_GUIDE = marked("See docs/guide/cluster.md.")

_stops: defaultdict[str, Event] = defaultdict(Event)  # on a worker, for each batch


@dataclass(frozen=True)
class Cluster:
    """A task for each thread of each worker. A lost worker's task is done by another."""

    address: str
    threads = 1

    def size(self) -> int:
        """Count the solves that it runs at once, or raise an `InputError` if it is of no use."""
        with self._connected() as client:
            return sum(client.nthreads().values())

    def run(
        self,
        work: Work[Task, Answer],
        tasks: Iterable[tuple[Key, Task]],
        stop: Event,
        on_news: Callable[[Key, Any], None] | None = None,  # noqa: ARG002  # workers send none
    ) -> Iterator[tuple[Key, Answer]]:
        """Do as `Pool.run` says."""
        if not (todo := list(tasks)) or stop.is_set():
            return
        with self._connected() as client, self._explained():
            batch = _Batch(client, work, todo)
            try:
                yield from batch.answers(until=stop.is_set)
            finally:
                batch.halt()
            deadline = time.monotonic() + GRACE_S
            yield from batch.answers(until=lambda: time.monotonic() > deadline)

    @contextlib.contextmanager
    def _connected(self) -> Iterator[Any]:
        try:
            distributed = import_module("distributed")
        except ImportError:
            cause = tr('A scheduler needs the extra "cluster", which is not installed.')
            raise self._fault(cause, tr('Run pip install ".[cluster]" in the checkout.')) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we say what went wrong
        self._check_certificates(distributed)
        try:
            client = distributed.Client(self.address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cure = tr("Start it, or correct the address, as in tcp://10.0.0.5:8786.")
            if self.address.startswith("tls://"):
                cure = tr("Start it, or check the address, and that it has the same certificate.")
            cause = tr("No Dask scheduler answers there ({reason}).", reason=error)
            raise self._fault(cause, cure) from None
        with client:
            with self._explained():
                faults = self._unfit(client)
            if faults:
                raise InputError(*faults)
            yield client

    def _check_certificates(self, distributed: ModuleType) -> None:
        """Refuse what Dask would fail on only after a wait, and with a traceback."""
        cure = tr("Name the certificate and its key in Dask's configuration.")
        try:
            security = distributed.Security().get_connection_args("client")
        except OSError as error:
            raise self._fault(
                tr("The TLS files cannot be read ({reason}).", reason=error), cure
            ) from None
        if self.address.startswith("tls://") and not security["ssl_context"]:
            raise self._fault(tr("This computer has no certificate for it."), cure)
        if self.address.startswith("tcp://") and security["require_encryption"]:
            raise self._fault(
                tr("Dask is set to require encryption here."), tr("Write tls:// for tcp://.")
            )

    def _unfit(self, client: Any) -> list[Fault]:  # noqa: ANN401  # Dask may be absent
        with contextlib.suppress(TimeoutError):
            client.wait_for_workers(1, timeout=CONNECT_S)
        found = client.run(version, "pipeplan", on_error="return", callback_timeout=PATIENCE_S)
        if not found:
            return [
                *self._fault(tr("It has no workers."), tr("Start some with dask worker.")).problems
            ]
        has = {at: each if isinstance(each, str) else tr("none") for at, each in found.items()}
        cure = tr("Install Pipeplan {release} there.", release=RELEASE)
        return [
            Fault(
                "",
                tr("Worker {address}", address=at),
                tr("Its release of Pipeplan is {release}.", release=release),
                cure,
            )
            for at, release in has.items()
            if release != RELEASE
        ]

    def _fault(self, cause: str, cure: str) -> InputError:
        return InputError(
            Fault(
                "", tr("Scheduler {address}", address=self.address), cause, f"{cure} {tr(_GUIDE)}"
            )
        )

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except SolverError:
            raise
        except Exception as error:  # Dask passes on whatever a worker or the scheduler raised
            cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
            if isinstance(error, CancelledError | OSError):
                cause = tr("the scheduler or a worker no longer answers")
            said = tr("The cluster at {at} failed ({reason}).", at=self.address, reason=cause)
            raise WorkersLostError(said) from error


class _Batch:
    """The tasks of one run, as the scheduler holds them."""

    def __init__(self, client: Any, work: Work[Any, Any], todo: list[tuple[Any, Any]]) -> None:  # noqa: ANN401
        self._client, self._name = client, uuid.uuid4().hex
        self._done: SimpleQueue[Any] = SimpleQueue()
        keys, tasks = zip(*todo, strict=True)
        with warnings.catch_warnings():
            # Scattering, which it advises, would lose the work with the workers that hold it.
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = client.submit(pickle.loads, pickle.dumps(work), key=f"work-{self._name}")
            packed = [pickle.dumps(task) for task in tasks]  # or Dask would look inside them
            futures = client.map(
                _do, packed, key="solve", pure=False, work=shared, batch=self._name
            )
        self._open = dict(zip(futures, keys, strict=True))
        for future in futures:
            future.add_done_callback(self._done.put)

    def answers(self, until: Callable[[], bool]) -> Iterator[tuple[Any, Any]]:
        staffed = time.monotonic()
        while self._open and not until():
            try:
                future = self._done.get(timeout=POLL_S)
            except Empty:
                future = None
            if future in self._open:
                # A worker may be lost between its answer and our fetching it.
                with contextlib.suppress(TimeoutError):
                    answer = future.result(timeout=PATIENCE_S)
                    yield self._open.pop(future), pickle.loads(answer)  # noqa: S301  # our cluster
                    staffed = time.monotonic()
                    continue
                future.add_done_callback(self._done.put)
            if self._client.nthreads():
                staffed = time.monotonic()
            elif time.monotonic() > staffed + PATIENCE_S:
                raise WorkersLostError(
                    tr("The cluster has had no workers for {seconds} seconds.", seconds=PATIENCE_S)
                )

    def halt(self) -> None:
        """Withdraw the tasks that wait, and tell those that run to end with what they have."""
        if not self._open or self._client.status != "running":
            return
        running = {key for keys in self._client.processing().values() for key in keys}
        waiting = [each for each in self._open if each.key not in running and not each.done()]
        for future in waiting:
            del self._open[future]
        self._client.cancel(waiting)
        with contextlib.suppress(TimeoutError):  # a worker that hangs must not hold up Stop
            self._client.run(_halt, self._name, on_error="ignore", callback_timeout=CONNECT_S)


def _do(task: bytes, work: Work[Any, Any], batch: str) -> bytes:
    return pickle.dumps(work(pickle.loads(task), unheard, _stops[batch]))  # noqa: S301


def _halt(batch: str) -> None:
    _stops[batch].set()
