"""Joint factorisation and clustering, as a scikit-learn estimator over the jfa-pipe command."""

from typing import TYPE_CHECKING, Any

from jfa_pipe._errors import JFAWarning

if TYPE_CHECKING:
    from jfa_pipe._estimator import JFA

__all__ = ["JFA", "JFAWarning"]


def __getattr__(name: str) -> Any:
    # Spark's workers import this package, and should not wait for scikit-learn.
    if name == "JFA":
        from jfa_pipe._estimator import JFA

        return JFA
    if name == "__version__":
        from importlib import metadata

        try:
            return metadata.version("jfa-pipe")
        except metadata.PackageNotFoundError:
            return "0.0.0"
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
