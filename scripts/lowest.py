"""Print pip constraints that hold each of the product's dependencies to the oldest release that it allows."""

import tomllib
from pathlib import Path

_USERS_EXTRAS = ("cluster", "sinter")

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    extras = (line for extra in _USERS_EXTRAS for line in project["optional-dependencies"][extra])
    for requirement in (*project["dependencies"], *extras):
        name, floor = requirement.split(">=")
        print(f"{name}=={floor}")
