"""The feature that a name alone stands for."""

import re
from dataclasses import dataclass

import casadi as ca

from dircorr_ros.costs.term import Context, CostTerm
from dircorr_ros.errors import InputError, suggest

_FACTOR = re.compile(r"(.+?)(?:\^([1-8]))?")


@dataclass(frozen=True)
class Product(CostTerm):
    """This is a product of a model's coordinates and named features, such as ``x^2*y`` or ``effort``."""

    key = "product"

    name: str

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        known, product = context.named, ca.SX(1.0)
        for factor in [self.name] if self.name in known else self.name.split("*"):
            match = _FACTOR.fullmatch(factor)
            if factor in known:
                product = product * known[factor]
            elif match and match[1] in known:
                product = product * known[match[1]] ** int(match[2])
            else:
                raise InputError(f"{factor!r} is not a feature of this model. {suggest(factor, known)}")
        if product.numel() != 1:
            raise InputError(f"feature {self.name} must be one number, not {product.numel()}")
        return product
