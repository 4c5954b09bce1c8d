"""The command's standard error and exit code, as Python's warnings and exceptions."""

import os
import sys
import warnings

CODES = ("no_structure", "dominant_column", "tiny_clusters", "k_at_edge", "not_converged", "drift")

_WARNING = "warning: "
_ERROR = "jfa-pipe: "
_EXIT_USAGE = 2


class JFAWarning(UserWarning):
    """A warning from the command. One about the result has a `code`, with which its message starts."""

    @property
    def code(self) -> str | None:
        """The stable code, such as "drift", or None for a warning about the input."""
        start = str(self).partition(": ")[0]
        return start if start in CODES else None


def warn(stderr_text: str) -> None:
    """Issue each of the command's warnings as a JFAWarning, at the line that called this package."""
    for line in stderr_text.split("\n"):
        if line.startswith(_WARNING):
            warnings.warn(JFAWarning(line.removeprefix(_WARNING).rstrip()), stacklevel=_callers_level())


def check(returncode: int, stderr_text: str) -> None:
    """Raise ValueError if the command refused its flags or input, and RuntimeError if it failed otherwise."""
    if returncode == 0:
        return
    _, found, error = ("\n" + stderr_text).partition("\n" + _ERROR)
    # Go's runtime also exits with 2 if it cannot start, but without the command's prefix.
    crashed = not found and "fatal error: " in stderr_text
    message = (error if found else stderr_text).strip()
    if returncode == _EXIT_USAGE and not crashed:
        raise ValueError(message)
    ending = f"was killed by signal {-returncode}" if returncode < 0 else f"failed with exit code {returncode}"
    raise RuntimeError(f"jfa-pipe {ending}: {message}" if message else f"jfa-pipe {ending}")


def _callers_level() -> int:
    """Return the stacklevel of the first frame outside this package and scikit-learn's wrappers."""
    inside = (os.path.dirname(__file__) + os.sep, f"{os.sep}sklearn{os.sep}")
    level, frame = 1, sys._getframe(1)
    while frame.f_back and any(part in frame.f_code.co_filename for part in inside):
        level, frame = level + 1, frame.f_back
    return level
