import re
import subprocess
import sys
from pathlib import Path

import pytest

import drvg


def test_the_example_in_the_docs_arrives(capsys):
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text()
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("reached ")


def test_every_public_name_is_there_and_no_other():
    assert [getattr(drvg, name).__name__ for name in drvg.__all__] == drvg.__all__
    with pytest.raises(AttributeError, match="LazyRvg"):
        _ = drvg.LazyRvg


def test_a_run_imports_no_ros():
    code = (
        "import sys, drvg; drvg.run_episode(drvg.load_scenario('narrow-door'));"
        "sys.exit('rclpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
