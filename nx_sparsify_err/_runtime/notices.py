"""Warnings that point at the user's line, however deep they arise."""

import sys
import warnings
from types import FrameType


class GuessWarning(UserWarning):
    """An input could be read in two ways. The message names the doubt, and what settles it."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and _is_library(frame):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _is_library(frame: FrameType) -> bool:
    package = frame.f_globals.get("__name__", "").partition(".")[0]
    return package in ("nx_sparsify_err", "networkx") or "argmap" in frame.f_code.co_filename
