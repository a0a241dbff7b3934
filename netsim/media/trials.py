"""For models that take many trials at once: a value is then a column, with a row for each trial."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np


def in_all_trials(condition: Any) -> bool:
    """For a model's `if`. Where the trials disagree, its ValueError has them evaluated one by one."""
    if not isinstance(condition, np.ndarray):
        return bool(condition)
    if condition.any() != condition.all():
        raise ValueError("the trials take different branches")
    return bool(condition.all())


def math_for(value: Any) -> Any:
    """numpy for a column; for one number `math`, which is twenty times as quick."""
    return np if isinstance(value, np.ndarray) else math


def for_each_trial(formula: Callable[..., float]) -> Callable[..., float]:
    """Lets a static formula with many branches take columns."""

    @functools.wraps(formula)
    def on_columns(*arguments: Any) -> Any:
        if np.ndarray not in map(type, arguments):
            return formula(*arguments)
        return np.frompyfunc(formula, len(arguments), 1)(*arguments).astype(float)

    return on_columns
