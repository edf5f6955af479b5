"""The pairs that are present, beside those that are undecided. Any other is absent."""

import numpy as np

from dcggm.pictures.canvas import Canvas
from dcggm.pictures.groups import draw_panels
from dcggm.pictures.subject import Subject
from dcggm.posterior.evidence import require_evidence

# Even the least likely undecided pair must show.
_LEAST_OPACITY = 0.25


def draw(canvas: Canvas, subject: Subject) -> str:
    evidence = require_evidence(subject.evidence, subject.settings)
    counts, pairs = (
        evidence.counted(len(subject.names)),
        evidence.keeping(~evidence.judged("absent")),
    )
    present, estimates = pairs.judged("present"), pairs.estimates
    opacity = _LEAST_OPACITY + (1 - _LEAST_OPACITY) * pairs.probabilities
    panels = {
        f"Present ({counts.present:,})": (np.where(present, estimates, 0), None),
        f"Undecided ({counts.undecided:,})": (np.where(present, 0, estimates), opacity),
    }
    omissions = draw_panels(canvas, subject, pairs.keys, panels, pairs.probabilities)
    return "\n".join([str(counts), "An undecided pair is paler the less likely it is.", *omissions])
