"""Joint selections, segments and diaries on public data."""

import csv
from argparse import Namespace
from itertools import combinations

import numpy as np

import dcggm
from benchmarks.harness import inputs
from benchmarks.harness.clock import median_seconds
from benchmarks.harness.markdown import figures, table
from benchmarks.harness.tasks import Record, Task
from dcggm.driver.examples import warm_up

SPLITS = 5


def _read(dataset: str):
    return dcggm.read(inputs.data_directory() / inputs.FILES[dataset])


def ptsd() -> list[list[object]]:
    with (inputs.data_directory() / inputs.FILES["ptsd"]).open() as file:
        stacked = np.array(list(csv.reader(file))[1:], np.float64).reshape(4, 16, -1)
    matrices, sizes = stacked[:, :, 2:], stacked[:, 0, 1].astype(int)
    rows = []
    for share, title in ((1, "its n"), (0.5, "half its n")):
        counts = [
            len(
                dcggm.joint(
                    groups=list(matrices[own]), n_samples=(share * sizes[own]).astype(int).tolist()
                ).joint.clear_differences
            )
            for own in ([0, 1, 2, 3], *map(list, combinations(range(4), 2)))
        ]
        rows.append(
            [
                f"Four samples of PTSD symptoms, each with {title}",
                f"{counts[0]} of 120 pairs differ among the four, and {min(counts[1:])} to {max(counts[1:])} "
                "between each two",
            ]
        )
    return rows


def stocks() -> list[list[object]]:
    seconds, network = median_seconds(lambda: dcggm.joint(_read("stocks"), segments="auto", adjust="auto"))
    starts = " and ".join(f"{own.first_row:,}" for own in network.joint.groups)
    found = (
        f"Segments start at row {starts}; {len(network.joint.clear_differences)} pairs differ, beside "
        f"{network.n_edges:,} shared edges; {figures(seconds, 2)} s"
    )
    return [["Returns of 452 stocks on 1,257 days", found]]


def random_groups(dataset: str) -> list[list[object]]:
    data, counts = _read(dataset), []
    for seed in range(SPLITS):
        labels = {"part": np.random.default_rng(seed).integers(3, size=len(data.matrix))}
        counts.append(len(dcggm.joint(data, labels=labels, by="part", adjust="auto").joint.clear_differences))
    return [
        [
            f"`{inputs.FILES[dataset]}` in three random groups",
            f"{np.mean(counts):.1f} pairs differ, in the mean of {SPLITS} divisions",
        ]
    ]


def diaries() -> list[list[object]]:
    with (inputs.data_directory() / inputs.FILES["mlvar"]).open() as file:
        published = list(csv.DictReader(file))
    rows = []
    by_hand = {"subject": "id", "time": ["day", "beep"], "serial": "remove"}
    for title, options in (("`adjust` auto", {"adjust": "auto"}), ("Pearson correlations", by_hand)):
        seconds, network = median_seconds(lambda options=options: dcggm.select(_read("diaries"), **options))
        rows.append([f"Diaries of 79 people, with {title}", f"{figures(seconds, 2)} s, reading included"])
        for name, edges in (
            ("contemporaneous", network.edges),
            ("temporal", network.lagged_edges),
            ("between", network.between_edges),
        ):
            key = tuple if name == "temporal" else frozenset
            ours = {
                key((own.source, own.target)): getattr(own, "standardized", None) or own.partial_correlation
                for own in edges
            }
            theirs = {
                key((own["source"], own["target"])): float(own["weight"])
                for own in published
                if own["network"] == name
            }
            weights = [[own.get(pair, 0) for pair in ours | theirs] for own in (ours, theirs)]
            rows.append(
                [
                    f"– {name}",
                    f"{len(ours)} edges, of which {len(ours.keys() & theirs.keys())} are among mlVAR's "
                    f"{len(theirs)}; the weights correlate by {np.corrcoef(weights)[0, 1]:.2f}",
                ]
            )
    return rows


def measure(solver: str, data: str) -> Record:
    warm_up()
    own = {"ptsd": ptsd, "stocks": stocks, "diaries": diaries}
    return {"rows": own[data]() if data in own else random_groups(data)}


def tasks(arguments: Namespace) -> list[Task]:
    names = ("ptsd", "bfi", "sachs", "stocks", "diaries")[: 1 if arguments.quick else None]
    return [Task(measure, "dc_auto", {"data": name}, dataset=name) for name in names]


def report(records: list[Record], arguments: Namespace) -> dict[str, str]:
    return {"public-groups": table(["Data", "Result"], [row for own in records for row in own["rows"]])}
