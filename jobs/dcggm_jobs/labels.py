"""A sample's labels in a bundle."""

from collections.abc import Mapping

from dcggm.table.labels import Label
from dcggm_jobs.bundles import Bundle


def pack_labels(labels: Mapping[str, Label], prefix: str = "") -> Bundle:
    about = [(name, label.levels, label.dated) for name, label in labels.items()]
    arrays = {f"{prefix}label-{place}": label.values for place, label in enumerate(labels.values())}
    return Bundle({f"{prefix}labels": about}, arrays)


def unpack_labels(bundle: Bundle, prefix: str = "") -> dict[str, Label]:
    """Format 1 stored none."""
    return {
        name: Label(bundle.arrays[f"{prefix}label-{place}"], tuple(levels), dated)
        for place, (name, levels, dated) in enumerate(bundle.meta.get(f"{prefix}labels", ()))
    }
