"""The table of methods."""

from collections.abc import Callable

from dcggm.methods.base import Method
from dcggm.methods.dc import Dc
from dcggm.methods.dc_paper import DcPaper
from dcggm.methods.penalised import Penalised
from dcggm.methods.penalties import PENALTIES
from dcggm.options import Options
from dcggm.plan import Control
from dcggm.problem import Problem

METHODS: dict[str, Callable[[Problem, Options, Control], Method]] = {
    "dc": Dc,
    "dc_paper": DcPaper,
    **dict.fromkeys(PENALTIES, Penalised),
}
