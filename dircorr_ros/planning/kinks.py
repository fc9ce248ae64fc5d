"""Where a formula is not smooth, and what to write instead."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix

SMOOTH_NORM = "ca.sqrt(ca.sumsqr(v) + 1e-4)"
SMOOTH_DEAD_ZONE = "v - 0.9 * width * ca.tanh(v / width)"
# Where a plan meets several, the first is named: a saturation made of if_else often holds a harmless fabs.
_ADVICE = {
    (ca.OP_FMIN, ca.OP_FMAX): (
        "fmin or fmax, and the plan reaches that saturation, which is not smooth. Write "
        f"limit * ca.tanh(v / limit) for a saturation, {SMOOTH_DEAD_ZONE} for a dead zone, and "
        "ca.fmax(v, 0) ** 3 for a penalty"
    ),
    (ca.OP_LT, ca.OP_LE): (
        "if_else or a comparison, which switches during the plan. Blend its two sides with ca.tanh, "
        "as limit * ca.tanh(v / limit) does for a saturation"
    ),
    (ca.OP_SIGN, ca.OP_COPYSIGN): "sign, which jumps at zero. Write ca.tanh(v / 0.05) for sign(v)",
    (ca.OP_FLOOR, ca.OP_CEIL, ca.OP_FMOD, ca.OP_REMAINDER): "floor, ceil or fmod, which jump. Leave that out",
    (ca.OP_FABS,): f"fabs, which has a kink at zero. Write {SMOOTH_NORM} for fabs(v)",
    (
        ca.OP_SQRT,
        ca.OP_HYPOT,
    ): f"a norm or a root, which has a kink at zero. Write {SMOOTH_NORM} for a norm of v",
}
_PRODUCTS = (ca.OP_MUL, ca.OP_NEG)
_NEAR = 0.01  # A plan meets a kink if it comes this near, in the units of the operation's argument.


def kink_met(formula: ca.SX, along_plan: Callable[[ca.SX], Matrix]) -> str:
    """Advice on an operation in ``formula`` whose kink or jump a plan meets. Empty if it meets none.

    ``along_plan`` gives the values (steps, count) that a column (count,) of expressions takes in the plan.
    """
    nodes, users = _graph(formula)
    for operations, advice in _ADVICE.items():
        sharp = [node for node in nodes if node.op() in operations and not _is_smoothed(node, users)]
        if not sharp:
            continue
        gaps = along_plan(ca.vertcat(*map(_gap, sharp)))
        if np.any((gaps.min(axis=0, initial=np.inf) < _NEAR) & (gaps.max(axis=0, initial=-np.inf) > -_NEAR)):
            return advice
    return ""


def _graph(formula: ca.SX) -> tuple[list[ca.SX], dict[int, list[ca.SX]]]:
    """Return every node of a scalar formula, and by each one's hash the nodes that take it as an argument."""
    nodes, users = [ca.densify(formula)], defaultdict(list)
    for node in nodes:  # The list grows as the loop goes.
        for argument in map(node.dep, range(node.n_dep())):
            if argument.element_hash() not in users:
                nodes.append(argument)
            users[argument.element_hash()].append(node)
    return nodes, users


def _is_smoothed(node: ca.SX, users: dict[int, list[ca.SX]]) -> bool:
    """Say whether it is a root of something plus a constant, a power of ``fmax(v, 0)``, or ``v |v|``."""
    operation, first, last = node.op(), node.dep(0), node.dep(node.n_dep() - 1)
    if operation == ca.OP_SQRT:
        return first.op() == ca.OP_ADD and (first.dep(0).is_constant() or first.dep(1).is_constant())
    if operation in (ca.OP_FMIN, ca.OP_FMAX):
        is_squared = any(user.op() == ca.OP_SQ for user in users[node.element_hash()])
        return is_squared and (first.is_zero() or last.is_zero())
    if operation != ca.OP_FABS:
        return False
    product = node
    while larger := [user for user in users[product.element_hash()] if user.op() in _PRODUCTS]:
        product = larger[0]
    return _has_factor(product, first)


def _has_factor(product: ca.SX, factor: ca.SX) -> bool:
    if product.element_hash() == factor.element_hash():
        return True
    parts = map(product.dep, range(product.n_dep())) if product.op() in _PRODUCTS else ()
    return any(_has_factor(part, factor) for part in parts)


def _gap(node: ca.SX) -> ca.SX:
    """Return an expression that is zero at the node's kink."""
    operation, first, last = node.op(), node.dep(0), node.dep(node.n_dep() - 1)
    if operation in (ca.OP_FMIN, ca.OP_FMAX, ca.OP_LT, ca.OP_LE):
        return first - last
    if operation in (ca.OP_FLOOR, ca.OP_CEIL):
        return ca.sin(np.pi * first)
    if operation == ca.OP_FMOD:
        return ca.sin(np.pi * first / last)
    if operation == ca.OP_REMAINDER:
        return ca.cos(np.pi * first / last)
    return node if operation in (ca.OP_SQRT, ca.OP_HYPOT) else last
