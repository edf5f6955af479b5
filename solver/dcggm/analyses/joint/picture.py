"""What the groups share, and beside it the pairs in which they differ."""

import numpy as np

from dcggm.analyses.joint.result import CLEAR, Joint
from dcggm.pictures.canvas import Canvas, label
from dcggm.pictures.groups import OPACITY_WITHIN_CHANCE, draw_panels, title_of
from dcggm.pictures.subject import Subject
from dcggm.precision import merged
from dcggm.support.wording import counted

_DRAWN = 0.5


def draw(canvas: Canvas, subject: Subject) -> str:
    joint, p = subject.analysis, len(subject.names)
    assert isinstance(joint, Joint)
    likely = {own.i * p + own.j: own for own in joint.differences if own.probability >= _DRAWN}
    keys = merged(subject.precision.keys, np.array(list(likely), np.int64))
    differences, clear, title = np.zeros(len(keys)), np.zeros(len(keys)), "Highest − lowest"
    for place, pair in zip(np.searchsorted(keys, list(likely)), likely.values(), strict=True):
        values, clear[place] = pair.partial_correlations, pair.probability >= CLEAR
        differences[place] = values[0] - values[1] if len(values) == 2 else np.ptp(values)
    if len(joint.groups) == 2:
        title = " − ".join(label(own.level) for own in joint.groups)
    panels = {
        title_of("Shared by most", subject.precision): (
            subject.precision.partial_correlations_at(keys),
            None,
        ),
        f"{title}\nin full colour where the probability is {CLEAR} or more": (
            differences,
            np.maximum(clear, OPACITY_WITHIN_CHANCE),
        ),
    }
    account = (
        f"The probability of a difference is at least {CLEAR} for {counted(int(clear.sum()), 'pair')}, and "
        f"at least {_DRAWN} for {len(likely):,}."
    )
    return "\n".join([account, *draw_panels(canvas, subject, keys, panels, clear)])
