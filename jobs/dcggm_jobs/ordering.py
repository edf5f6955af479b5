"""From a request to an order, the same for the service and the command."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeAlias

from dcggm.analyses.registry import ANALYSES, analysis_named
from dcggm.errors import about_group
from dcggm.options.declaration import declared
from dcggm_jobs.models.requests import JobRequest, Source
from dcggm_jobs.orders import Input, Order

Resolver: TypeAlias = Callable[[Source], Input]


def make_order(body: JobRequest, resolve: Resolver) -> Order:
    """Limits, and each input against the options, are still to be checked."""
    sources, inputs = body.sources(), []
    for number, source in enumerate(sources, start=1):
        with about_group(number) if len(sources) > 1 else nullcontext():
            inputs.append(resolve(source))
    options, parameters = body.options(), body.model_dump(include={"centrality"})
    if body.kind in ANALYSES:
        analysis, given = analysis_named(body.kind), [own.sample for own in inputs]
        own = body.model_dump(include=set(declared(analysis.options)))
        samples, options, more = analysis.admit(given, options, own)
        inputs, parameters = inputs if samples is given else [*map(Input, samples)], more | parameters
    return Order(body.kind, tuple(inputs), options, parameters, body.given)
