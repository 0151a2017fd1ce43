"""The parameters of `descent`."""

from __future__ import annotations

from fas.model.problem import Problem
from fas.search.parameters import Steps
from fas.support.errors import InputError


class Descent(Steps):
    def check(self, problem: Problem) -> None:
        if not problem.ports.is_free:
            raise InputError(
                "descent moves ports freely, so it does not support a grid or a list of ports; use auto, or "
                "give size with spacing: free.",
                "algorithm",
            )
