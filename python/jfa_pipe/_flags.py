"""Spells an estimator's parameters as the command's flags. The command judges their values."""

import json
import numbers
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from jfa_pipe._parameters import Parameters

DEFAULT_CLUSTERS = 8

_RENAMED = {"n_clusters": "clusters", "random_state": "seed", "lambda_": "lambda"}
_REPEATED = ("text", "features", "keep")
_FILES = ("vocab", "stop_words", "init_from")


def spell(options: dict[str, Any], folder: Path) -> list[str]:
    """Return the flags for a command that runs in the folder, and write there the lists that it takes as files."""
    flags = []
    for name, value in options.items():
        if name == "random_state":
            value = _seed(value)
        if name == "n_clusters" and value is None and options.get("init_from") is None:
            value = DEFAULT_CLUSTERS
        if value is None or value is False:
            continue
        if name in _FILES:
            value = _file(name, value, folder)
        values = value if name in _REPEATED and _is_list(value) else [value]
        flags += [f"{_flag(name)}={_text(each)}" for each in values]
    return flags


def in_python(messages: str) -> str:
    """Return the command's messages with parameters in place of flags. Quoted text is the user's, and stays."""
    names = {_flag(name): name for name in Parameters._get_param_names()} | {"-k": "n_clusters"}
    words = r'"(?:[^"\\\n]|\\.)*"|(?<![\w-])--?[a-z][\w-]*'
    return re.sub(words, lambda word: names.get(word[0], word[0]), messages).replace(": standard input: ", ": X: ")


def _flag(name: str) -> str:
    return "--" + _RENAMED.get(name, name).replace("_", "-")


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _text(value: Any) -> str:
    if isinstance(value, range) and value.step == 1 and len(value) > 1:
        return f"{value[0]}..{value[-1]}"
    return ",".join(map(str, value)) if _is_list(value) else str(value)


def _seed(random_state: Any) -> Any:
    if isinstance(random_state, numbers.Integral):
        return random_state
    if isinstance(random_state, np.random.Generator):
        return random_state.integers(2**31 - 1)
    return check_random_state(random_state).randint(2**31 - 1)


def _file(name: str, value: Any, folder: Path) -> str:
    if isinstance(value, str) and (value.startswith("s3://") or name == "stop_words" and value in ("auto", "none")):
        return value
    if isinstance(value, str | os.PathLike):
        if name == "stop_words" and not os.path.exists(value):
            raise ValueError(f'stop_words is "auto" for any language, "none", a list or a file, and not {value!r}')
        return os.path.abspath(value)
    if name == "init_from":
        raise ValueError("init_from must be the path of a run folder; write a fitted model to one with its save method")
    if not _is_list(value):
        raise ValueError(f"{name} must be a path or a list of words, not {value!r}")
    # A dict is a vectorizer's vocabulary_, whose order is not that of its indices.
    words = {str(k): int(j) for k, j in value.items()} if isinstance(value, dict) else [str(word) for word in value]
    (folder / f"{name}.json").write_text(json.dumps(words), encoding="ascii")
    return f"{name}.json"
