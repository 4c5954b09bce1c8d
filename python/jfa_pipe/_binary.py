"""Where the jfa-pipe command is, and the environment to run it in."""

import functools
import os
import shutil
from importlib import metadata
from pathlib import Path

_NAME = "jfa-pipe.exe" if os.name == "nt" else "jfa-pipe"


def find() -> str:
    """Return the command's path: JFA_PIPE_BIN, else the one installed with this package, else the one on PATH."""
    if named := os.environ.get("JFA_PIPE_BIN"):
        if path := shutil.which(named):
            return os.path.abspath(path)
        raise RuntimeError(f"JFA_PIPE_BIN is {named!r}, which is not a program; correct it or unset it")
    if path := _installed() or shutil.which(_NAME):
        return os.path.abspath(path)
    raise RuntimeError(
        "the jfa-pipe command was not found beside the jfa_pipe package or on PATH; "
        "install the package with pip, or set JFA_PIPE_BIN to the command's path"
    )


def environment() -> dict[str, str]:
    """Return this process's environment without the JFA_* variables, which the command would take for flags."""
    return {name: value for name, value in os.environ.items() if not name.upper().startswith("JFA_")}


@functools.cache
def _installed() -> str | None:
    # A notebook's kernel often runs without its environment's scripts on PATH.
    places = [Path(__file__).parents[1] / "bin" / _NAME]  # pip install --target records another path than it uses
    try:
        places += [Path(file.locate()) for file in metadata.files("jfa-pipe") or () if file.name == _NAME]
    except metadata.PackageNotFoundError:
        pass
    return next((str(place) for place in places if place.is_file()), None)
