"""The network, with its nodes coloured and placed by community."""

import numpy as np

from dcggm.pictures.canvas import Canvas
from dcggm.pictures.diagram import Diagram
from dcggm.pictures.scene import MOST_EDGES, scene_of
from dcggm.pictures.subject import Subject
from dcggm.support.wording import counted


def draw(canvas: Canvas, subject: Subject) -> str:
    scene = scene_of(subject, subject.precision.keeping(slice(MOST_EDGES)))
    largest = float(np.abs(scene.graph.partial_correlations()).max(initial=0))
    diagram = Diagram(canvas, scene, subject.names)
    diagram.nominal = None if subject.nominal is None else subject.nominal[scene.nodes]
    diagram.draw(scene.graph, largest)
    diagram.add_legend(largest)
    n_edges = subject.precision.n_edges
    size = f"{counted(len(subject.names), 'variable')}, {counted(n_edges, 'edge')}."
    return "\n".join([size, *diagram.omissions(n_edges)])
