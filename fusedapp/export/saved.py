"""The settings file, which the app and `fusedapp fit` load."""

import json
import math
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from fusedapp import __version__
from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.sources.simulation import Scenario
from fusedapp.errors import InputError
from fusedapp.model import checks
from fusedapp.model.settings import Settings

FORMAT, VERSION = "fusedapp-settings", 5
_CURE = "Choose a file saved with “Settings (JSON)” in the app."


@dataclass(frozen=True, kw_only=True)
class Saved:
    """The model's settings and how the data were made: a recipe for a table, or a simulation."""

    settings: Settings = field(default_factory=Settings)
    recipe: Recipe | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    scenario: Scenario | None = None
    seed: int = 0

    def to_json(self, source: str) -> str:
        model = asdict(self.settings)
        if math.isinf(self.settings.q):
            model["q"] = "inf"  # JSON has no infinity
        content: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSION,
            "written_by": f"fusedapp {__version__}",
            "source": source,
            "model": model,
        }
        if self.recipe:
            content |= {"data": self.recipe.to_dict(), "reading": given(self.reading)}
        if self.scenario:
            content["simulation"] = asdict(self.scenario) | {"seed": self.seed}
        return json.dumps(content, indent=2, ensure_ascii=False)

    @classmethod
    def from_json(cls, text: bytes) -> "Saved":
        try:
            content = json.loads(text)
            json.dumps(content, ensure_ascii=False).encode()  # half a character is no text
        except (ValueError, RecursionError):
            raise InputError(f"The settings file is not JSON. {_CURE}") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise InputError(f"This is not a fusedapp settings file. {_CURE}")
        if checks.count("The settings file's version", content.get("version"), 1) > VERSION:
            raise InputError("These settings are from a newer fusedapp. Upgrade to load them.")
        model = _section(content, "model", Settings)
        if model.get("q") == "inf":
            model["q"] = math.inf
        simulation = _section(content, "simulation", Scenario, "seed")
        seed = checks.count("seed", simulation.pop("seed", 0), 0)
        if simulation and not {"n", "g", "p", "segments"} <= set(simulation):
            raise InputError(f"The file's simulation lacks n, g, p or segments. {_CURE}")
        recipe = Recipe.from_dict(content["data"]) if "data" in content else None
        if recipe and content["version"] < 4 and not recipe.hour_ending:
            recipe = replace(recipe, hour_ending=None)  # false was the default, and no answer
        return cls(
            settings=Settings(**model),
            recipe=recipe,
            reading=ReadOptions(**_section(content, "reading", ReadOptions)),
            scenario=Scenario(**simulation) if simulation else None,
            seed=seed,
        )


def given(options: Any) -> dict[str, Any]:
    """A dataclass's fields that differ from their defaults."""
    values = {f.name: (getattr(options, f.name), f.default) for f in fields(options)}
    return {name: value for name, (value, default) in values.items() if value != default}


def _section(content: dict[str, Any], name: str, kind: Any, *more: str) -> dict[str, Any]:
    section, known = content.get(name, {}), [*(f.name for f in fields(kind)), *more]
    if not isinstance(section, dict) or not set(section) <= set(known):
        raise InputError(f"“{name}” in the settings file may hold only {', '.join(known)}.")
    return section
