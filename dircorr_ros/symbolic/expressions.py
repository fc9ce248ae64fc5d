"""Small helpers for building CasADi expressions."""

from typing import Any, TypeAlias

import casadi as ca

from dircorr_ros.errors import InputError

Expression: TypeAlias = Any  # a ``casadi.SX``, a number, or a list of either


def column(expression: Expression) -> ca.SX:
    """Stack an expression, a number or a list of either into a column."""
    try:
        return ca.vec(ca.SX(ca.vertcat(*expression) if isinstance(expression, list | tuple) else expression))
    except (NotImplementedError, RuntimeError):
        raise InputError(
            f"a model is made of casadi.SX expressions and numbers, not {expression!r:.60}"
        ) from None


def point(expression: Expression) -> ca.SX:
    """Return a point in the plane or in space as a (3,) column."""
    values = column(expression)
    if values.numel() not in (2, 3):
        raise InputError(f"a position needs 2 or 3 coordinates, not {values.numel()}")
    return ca.vertcat(values, ca.SX.zeros(3 - values.numel()))


def excess(values: Expression) -> Expression:
    """Return the penalty ``Σ max(value, 0)³``. It is smooth, so cuts stay exact where a limit binds."""
    return ca.sum1(ca.fmax(values, 0) ** 3)
