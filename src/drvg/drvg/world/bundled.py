"""The scenarios that come with drvg. Nothing heavy is imported, so `--help` can list them."""

from pathlib import Path


def bundled_scenarios() -> dict[str, Path]:
    """Each bundled scenario's file, by name."""
    folder = Path(__file__).with_name("scenarios")
    return {file.stem: file for file in sorted(folder.glob("*.yaml"))}
