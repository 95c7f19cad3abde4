"""A binary min-heap in a table. Each function takes the heap's size and returns the new one."""

import numpy as np

from drvg.arrays import Records, record
from drvg.jit import inlined

HEAP_ROW = record(key=np.float64, item=np.int64)


@inlined
def push(heap: Records, size: int, key: float, item: int) -> int:
    _lift(heap, size, key, item)
    return size + 1


@inlined
def pop(heap: Records, size: int) -> tuple[int, int]:
    """Remove the item with the least key, and return it with the new size."""
    least = heap[0].item
    size -= 1
    # Sinking the hole to the bottom needs no unpredictable branch, and the last row seldom rises.
    hole, child = 0, 1
    while child < size:
        child += heap[child + 1].key < heap[child].key
        heap[hole].key, heap[hole].item = heap[child].key, heap[child].item
        hole, child = child, 2 * child + 1
    _lift(heap, min(hole, size), heap[size].key, heap[size].item)
    return least, size


@inlined
def _lift(heap: Records, hole: int, key: float, item: int) -> None:
    while hole > 0:
        parent = (hole - 1) >> 1
        if heap[parent].key <= key:
            break
        heap[hole].key, heap[hole].item = heap[parent].key, heap[parent].item
        hole = parent
    heap[hole].key, heap[hole].item = key, item
