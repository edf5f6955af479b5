"""The stored form of a model's preprocessing.

The texts in these tables are the file format, and never change. Classes and attributes may be renamed.
"""

from typing import Any, get_args, get_type_hints

from dcggm.preprocessing.contrasts import Contrasts
from dcggm.preprocessing.mixed_model import MixedModel
from dcggm.preprocessing.preparation import Preparation
from dcggm.preprocessing.step import Step
from dcggm.preprocessing.steps.groups import Groups
from dcggm.preprocessing.steps.outliers import Codes, OutlierMask
from dcggm.preprocessing.steps.prevalence import Varying
from dcggm.preprocessing.steps.ranks import Ranks
from dcggm.preprocessing.steps.season import Season
from dcggm.preprocessing.steps.serial import Lags
from dcggm.preprocessing.steps.transform import Transformed
from dcggm.preprocessing.steps.trend import Trend
from dcggm.preprocessing.terms import Term
from dcggm.support.json import packed, restore
from dcggm.table.category import Category

STORED_STEPS: dict[str, type[Step]] = {
    "varying": Varying,
    "codes": Codes,
    "transformed": Transformed,
    "fences": OutlierMask,
    "ranks": Ranks,
    "groups": Groups,
    "trend": Trend,
    "season": Season,
    "lags": Lags,
}
_STEP_NAMES: dict[type, str] = {kind: name for name, kind in STORED_STEPS.items()}
# For each class: its stored fields, and the attribute that holds each.
_FIELDS: dict[type, dict[str, str]] = {
    Preparation: {
        "columns": "columns",
        "needed": "needed",
        "steps": "steps",
        "time_step": "time_step",
        "time_spans": "time_spans",
        "freedom": "df",
        "mixed": "mixed",
    },
    MixedModel: {
        "names": "names",
        "contrasts": "contrasts",
        "nodes": "nodes",
        "matrix": "matrix",
        "mean": "mean",
    },
    Contrasts: {
        "category": "category",
        "codes": "codes",
        "groups": "groups",
        "rare": "rare",
        "steps": "steps",
        "basis": "basis",
    },
    Category: {"name": "name", "codes": "codes", "levels": "levels", "indicators": "indicators"},
    Varying: {"kept": "kept", "dropped": "dropped"},
    Codes: {"codes": "codes", "count": "count"},
    Transformed: {"kind": "kind", "pseudocount": "pseudocount", "floor": "floor"},
    OutlierMask: {"centre": "centre", "spread": "spread", "scales": "scales", "count": "count"},
    Ranks: {
        "knots": "knots",
        "mean": "mean",
        "deviation": "deviation",
        "noise": "noise",
        "thresholds": "thresholds",
    },
    Groups: {
        "main": "main",
        "others": "others",
        "means": "means",
        "slopes": "slopes",
        "subject": "subject",
        "covariates": "covariates",
        "freedom": "df",
    },
    Term: {"name": "name", "levels": "levels", "centre": "centre"},
    Trend: {"start": "start", "stop": "stop", "timed": "timed", "coefficients": "coefficients"},
    Season: {
        "period": "period",
        "start": "start",
        "tick": "tick",
        "timed": "timed",
        "coefficients": "coefficients",
    },
    Lags: {
        "lags": "lags",
        "centre": "centre",
        "deviation": "deviation",
        "intercept": "intercept",
        "sources": "sources",
        "targets": "targets",
        "coefficients": "coefficients",
        "clear": "clear",
    },
}


def preparation_document(preparation: Preparation) -> dict[str, Any]:
    return dict(packed(_written(preparation)))


def read_preparation(document: dict[str, Any]) -> Preparation:
    """Raises LookupError, TypeError or ValueError if the document is damaged."""
    preparation: Preparation = _read(Preparation, document)
    return preparation


def _written(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_written(item) for item in value]
    if (kind := type(value)) not in _FIELDS:
        return value
    fields = {stored: _written(getattr(value, attribute)) for stored, attribute in _FIELDS[kind].items()}
    return {"step": _STEP_NAMES[kind], **fields} if isinstance(value, Step) else fields


def _read(kind: Any, value: Any) -> Any:
    """`kind` is the declared type. For a step, the document says which it is."""
    if kind is Step:
        kind = STORED_STEPS[value["step"]]
    if kind in _FIELDS:
        types = get_type_hints(kind)
        # A field that an earlier format lacks has a default.
        present = {own: value[stored] for stored, own in _FIELDS[kind].items() if stored in value}
        return kind(**{own: _read(types[own], stored) for own, stored in present.items()})
    inner = next((member for member in get_args(kind) if member is Step or member in _FIELDS), None)
    if inner is None or value is None:
        return restore(kind, value)
    return tuple(_read(inner, item) for item in value) if isinstance(value, list) else _read(inner, value)
