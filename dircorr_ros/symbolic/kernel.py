"""Calling a CasADi function quickly, on NumPy's own memory."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from dircorr_ros.arrays import Matrix


class Kernel:
    """A kernel wraps a function with dense arguments. Each is a NumPy array whose rows are CasADi's columns.

    The results are overwritten by the next call.
    """

    def __init__(self, function: ca.Function) -> None:
        self._function = function  # the buffer does not keep it alive
        self._buffer: Any
        self._buffer, self._evaluate = function.buffer()
        self._arguments = [_zeros(function.size_in(index)) for index in range(function.n_in())]
        self._results = [_zeros(function.size_out(index)) for index in range(function.n_out())]
        for index, array in enumerate(self._arguments):
            self._buffer.set_arg(index, array.reshape(-1).data)
        for index, array in enumerate(self._results):
            self._buffer.set_res(index, array.reshape(-1).data)

    def __call__(self, *arguments: ArrayLike) -> list[Matrix]:
        for array, value in zip(self._arguments, arguments, strict=True):
            array[...] = value
        self._evaluate()
        return self._results


def _zeros(size: tuple[int, int]) -> Matrix:
    return np.zeros(size[::-1])


class MappedKernel:
    """This evaluates a function of one vector on every row of a matrix, and returns new arrays."""

    def __init__(self, function: ca.Function) -> None:
        self._sizes = [function.size_out(index) for index in range(function.n_out())]
        self._mapped = lru_cache(128)(lambda count: (mapped := function.map(count), *mapped.buffer()))
        self._columns = function.numel_in(0)

    def __call__(self, rows: Matrix) -> list[Matrix]:
        """A result with c columns has c rows here for each of ``rows``."""
        buffer: Any  # CasADi's stubs ask for a size that its bindings do not take
        _, buffer, evaluate = self._mapped(len(rows))
        argument = np.array(rows, dtype=float, order="C").reshape(len(rows) * self._columns)
        results = [np.empty((len(rows) * columns, size)) for size, columns in self._sizes]
        buffer.set_arg(0, argument.data)
        for index, result in enumerate(results):
            buffer.set_res(index, result.reshape(-1).data)
        evaluate()
        return results
