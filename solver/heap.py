"""A binary min-heap for kernels, in an array of records that the caller owns."""

import numpy as np

from pipeplan.solver.kernels import Records, inner

ENTRY = np.dtype([("key", np.float64), ("value", np.int64)], align=True)


@inner
def push(heap: Records, size: int, key: float, value: int) -> int:
    """Add an entry, and return the new size."""
    at = size
    while at and heap[(at - 1) >> 1].key > key:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at].key, heap[at].value = key, value
    return size + 1


@inner
def pop(heap: Records, size: int) -> int:
    """Remove the first entry, and return the new size."""
    size -= 1
    at, child = 0, 1
    while child < size:
        if child + 1 < size and heap[child + 1].key < heap[child].key:
            child += 1
        if heap[child].key >= heap[size].key:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = heap[size]
    return size
