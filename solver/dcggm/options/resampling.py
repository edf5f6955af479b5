"""How much a bootstrap or a comparison resamples."""

from dataclasses import dataclass

from dcggm.options.declaration import option


@dataclass(kw_only=True, eq=False, repr=False)
class Resampling:
    resamples: int = option(1000, "How many times to resample the rows and refit.", least=1)


@dataclass(kw_only=True, eq=False, repr=False)
class Bootstrapping(Resampling):
    subsamples: int | None = option(
        None,
        "Further fits with rows dropped, for the stability of node strength. "
        "From 0 to `resamples`. By default 200, or `resamples` if that is less.",
    )
