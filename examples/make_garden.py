"""Write the garden example: 200 made-up plots, drawn from a model whose direct links are known."""

import json
from pathlib import Path

import numpy as np

PLOTS = 200
# Each variable: its mean, its spread, and the one variable that drives it, with their correlation.
VARIABLES = {
    "rain": (60, 15, None, 0),
    "soil_moisture": (30, 5, "rain", 0.8),
    "slugs": (40, 9, "soil_moisture", 0.6),
    "leaf_damage": (20, 5, "slugs", 0.7),
    "growth": (50, 10, "soil_moisture", 0.65),
    "flowers": (80, 18, "growth", 0.75),
    "bees": (45, 10, "flowers", 0.55),
    "sunshine": (170, 30, "rain", -0.5),
}


def draw_rows() -> list[list[float]]:
    generator = np.random.default_rng(0)
    scores: dict[str, np.ndarray] = {}
    for name, (_, _, driver, correlation) in VARIABLES.items():
        noise = np.sqrt(1 - correlation**2) * generator.standard_normal(PLOTS)
        scores[name] = noise + (correlation * scores[driver] if driver else 0)
    columns = [mean + spread * scores[name] for name, (mean, spread, *_) in VARIABLES.items()]
    return np.column_stack(columns).round(1).tolist()


def main() -> None:
    folder, rows = Path(__file__).parent, draw_rows()
    lines = [",".join(map(str, row)) for row in [list(VARIABLES), *rows]]
    (folder / "garden.csv").write_text("\n".join(lines) + "\n")
    data = ",\n".join(f"    {row}" for row in rows)
    names = json.dumps(list(VARIABLES))
    request = f'{{\n  "adjust": "auto",\n  "names": {names},\n  "data": [\n{data}\n  ]\n}}\n'
    (folder / "garden.json").write_text(request)


if __name__ == "__main__":
    main()
