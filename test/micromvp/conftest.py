import pytest

pytest.importorskip("cv2", reason="drvg[micromvp] is not installed")
pytest.importorskip("serial", reason="drvg[micromvp] is not installed")
