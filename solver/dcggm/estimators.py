"""Estimators that follow scikit-learn's conventions without depending on it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

import dcggm
from dcggm.arrays import Floats
from dcggm.errors import InputError
from dcggm.inputs.conversion import as_matrix, column_labels
from dcggm.inputs.data_checks import FEWEST_ROWS
from dcggm.network import Network
from dcggm.options import Correlation, Criterion, Method, Missing, ShrinkageRule


@dataclass(kw_only=True, eq=False, repr=False)
class _Estimator:
    """The fields are the parameters. As scikit-learn asks, they are checked by `fit` and not before."""

    method: Method = "dc"
    penalize_diagonal: bool = False
    forbidden_edges: Sequence[tuple[str, str]] = ()
    required_edges: Sequence[tuple[str, str]] = ()
    standardize: bool = True
    shrinkage: ShrinkageRule | float = "auto"
    correlation: Correlation = "pearson"
    missing: Missing = "auto"
    seed: int = 0

    def fit(self, X: Any, y: object = None) -> Self:
        """Learn the network from the rows of `X`, in which NaN is a missing value. `y` is ignored."""
        matrix, labels = _read(X)
        _check_size(*matrix.shape)
        options = self.get_params()
        given = options.get("max_edges") is not None or options.get("penalty") is not None
        network: Network = (dcggm.fit if given else dcggm.select)(matrix, names=labels, **options)
        for notice in network.warnings:
            warnings.warn(notice.message, UserWarning, stacklevel=2)
        assert network.mean is not None
        self.network_ = network
        self.location_ = network.mean
        self.precision_ = network.precision
        self.covariance_ = _inverse(self.precision_)
        self.n_features_in_ = matrix.shape[1]
        if labels is None:
            vars(self).pop("feature_names_in_", None)
        else:
            self.feature_names_in_ = np.array(labels, dtype=object)
        return self

    def score(self, X: Any, y: object = None) -> float:
        """The mean Gaussian log-likelihood of the rows of `X`, each over its observed values."""
        matrix, labels = _read(X)
        self._check_matches_fit(matrix, labels)
        # A row with no observed value has probability 1.
        return float(np.nan_to_num(dcggm.score(self.network_, matrix).log_likelihood).mean())

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def set_params(self, **params: Any) -> Self:
        if unknown := sorted(params.keys() - self.get_params()):
            raise InputError(
                "invalid_option",
                f"{type(self).__name__} has no parameter `{unknown[0]}`. Use {', '.join(self.get_params())}.",
            )
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        changed = (
            f"{name}={value!r}"
            for name, value in self.get_params().items()
            if repr(value) != repr(getattr(type(self), name))
        )
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        # Only scikit-learn calls this, so it is there.
        from sklearn.utils import InputTags, Tags, TargetTags

        accepted = InputTags(allow_nan=self.missing != "error", sparse=True)
        return Tags(estimator_type=None, target_tags=TargetTags(required=False), input_tags=accepted)

    def _check_matches_fit(self, matrix: Floats, labels: list[str] | None) -> None:
        name = type(self).__name__
        if not hasattr(self, "network_"):
            raise InputError("not_fitted", f"This {name} is not fitted yet. Call `fit` first.")
        if matrix.shape[1] != self.n_features_in_:
            raise InputError(
                "invalid_shape",
                f"X has {matrix.shape[1]} features, but {name} is expecting {self.n_features_in_} features "
                "as input. Give the columns that it was fitted to.",
            )
        if labels is not None and labels != list(getattr(self, "feature_names_in_", labels)):
            raise InputError(
                "invalid_names",
                "The columns of X differ from `feature_names_in_`. Give those, in that order.",
            )
        if not len(matrix):
            raise InputError("too_few_rows", "X has no rows. Give at least one to score.")


@dataclass(kw_only=True, eq=False, repr=False)
class SparsePrecision(_Estimator):
    """A sparse precision matrix with at most `max_edges` edges, or at a given `penalty`.

    With neither, the default criterion chooses the sparsity. The parameters are those of `dcggm.fit`.
    Fitting sets `precision_`, `covariance_`, `location_`, `network_`, `n_features_in_` and, for a
    data frame, `feature_names_in_`.
    """

    max_edges: int | None = None
    penalty: float | None = None


@dataclass(kw_only=True, eq=False, repr=False)
class SparsePrecisionSelector(_Estimator):
    """A sparse precision matrix at the sparsity that `criterion` chooses.

    The parameters are those of `dcggm.select`, and the attributes those of `SparsePrecision`.
    The choice and its curve are in `network_.selection`.
    """

    criterion: Criterion = "auto"
    folds: int = 5
    gamma: float = 0.5
    grid: Sequence[float] | None = None


class _NotANumberError(InputError, TypeError):
    """scikit-learn expects a TypeError for some cells that are not numbers, and a ValueError for others."""


def _read(X: Any) -> tuple[Floats, list[str] | None]:
    """The matrix, and its column names if they are text. The wording is what scikit-learn looks for."""
    try:
        matrix = as_matrix(X, "X")
    except InputError as error:
        if error.code != "non_numeric":
            raise
        rule = "Complex data not supported" if np.iscomplexobj(X) else "The argument must be free of strings"
        raise _NotANumberError(error.code, f"{rule}: only real numbers will do. {error.detail}") from None
    named = all(isinstance(label, str) for label in getattr(X, "columns", ()))
    return matrix, column_labels(X) if named else None


def _check_size(n_rows: int, n_columns: int) -> None:
    """Refuse, in scikit-learn's wording, the shapes for which it prescribes one."""
    for code, count, noun, least in (
        ("too_few_variables", n_columns, "feature", 2),
        ("too_few_rows", n_rows, "sample", FEWEST_ROWS),
    ):
        if count < least:
            found = f"X has {count} {noun}(s) (shape={n_rows, n_columns})"
            raise InputError(code, f"{found} while a minimum of {least} is required.")


def _inverse(precision: Floats) -> Floats:
    root = np.sqrt(precision.diagonal())
    unit = np.outer(root, root)
    inverse: Floats = np.linalg.inv(precision / unit) / unit
    return (inverse + inverse.T) / 2
