"""A worker process: the work and then its tasks come on standard input, and answers go out.

The end of standard input means Stop. So a worker also stops when its parent dies.
"""

import contextlib
import gc
import os
import pickle
import signal
import sys
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor, wait
from queue import SimpleQueue
from typing import IO

from pipeplan.core.base.collector import loading_libraries
from pipeplan.solver.status import SolverError

NEWS_EVERY_S = 0.5
_END = object()


def main(niceness: int) -> None:
    """Do each task, sending its latest news as it runs, and then its answer or an error."""
    if hasattr(os, "nice"):
        os.nice(niceness)
    # Answers keep standard output to themselves: whatever a library prints would garble them.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    stop = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: None)  # on Windows, it gets its parent's Ctrl+C
    # A stream of our own, since Python aborts if it exits while a thread reads `sys.stdin`.
    orders = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with loading_libraries():
        work = pickle.load(orders)  # noqa: S301  # from our own parent
    tasks: SimpleQueue[object] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders, tasks, stop), daemon=True).start()
    with ThreadPoolExecutor(1) as pool:
        while (task := tasks.get()) is not _END:
            news: deque[object] = deque(maxlen=1)
            working = pool.submit(work, task, news.append, stop)
            while not wait([working], NEWS_EVERY_S).done:
                if news:
                    _send(channel, "news", news.pop())
            try:
                _send(channel, "answer", working.result())
            except SolverError as error:
                _send(channel, "error", error)


def _listen(orders: IO[bytes], tasks: SimpleQueue[object], stop: threading.Event) -> None:
    try:
        with contextlib.suppress(EOFError):
            while True:
                tasks.put(pickle.load(orders))  # noqa: S301  # from our own parent
    finally:
        stop.set()
        tasks.put(_END)


def _send(channel: IO[bytes], kind: str, content: object) -> None:
    with contextlib.suppress(BrokenPipeError):  # nobody is listening; Stop is on its way
        channel.write(pickle.dumps((kind, content)))
        channel.flush()


if __name__ == "__main__":
    main(int(sys.argv[1]))
    gc.freeze()  # or the parent would wait half a second for a last, useless collection
