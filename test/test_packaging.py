"""What pip, colcon and rosdep are told, held against the code."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tarfile
from email import message_from_bytes
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest

from drvg.dependencies import OLDEST

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src" / "drvg" / "drvg"
SHARED = ("config", "rviz")
LITTER = ("__pycache__", "*.egg-info")
KEYS = {"PIL": "python3-pil", "cv2": "python3-opencv", "tf2_ros": "tf2_ros_py"}
"""The rosdep keys that are neither a module's name nor that name after python3-."""
OPTIONAL = {"ompl"}
SHADOWED = {"coverage": "7.6.1"}
"""drvg does not use these, but numba imports them if they are there, and fails on older ones."""


def build(hook, source, out):
    command = [sys.executable, "-c", f"import setuptools.build_meta as m; m.{hook}({str(out)!r})"]
    done = subprocess.run(command, cwd=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (archive,) = out.iterdir()
    return archive


def floors(requirements):
    pattern = r"^([\w-]+)(?:<[\d.]+,)?>=([\d.]+)"
    return dict(re.findall(pattern, "\n".join(requirements), re.MULTILINE))


def beside_ros():
    return floors((ROOT / "tools" / "beside-ros.txt").read_text().splitlines())


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the sdist, so that what either leaves out is missing."""
    pytest.importorskip("setuptools", minversion="77")
    folder = tmp_path_factory.mktemp("packaging")
    shutil.copytree(ROOT / "src", folder / "src", ignore=shutil.ignore_patterns(*LITTER))
    for name in SHARED:
        shutil.copytree(ROOT / name, folder / name)
    for file in filter(Path.is_file, ROOT.iterdir()):
        shutil.copy(file, folder)
    with tarfile.open(build("build_sdist", folder, folder / "sdist")) as sdist:
        sdist.extraction_filter = getattr(tarfile, "data_filter", None)
        sdist.extractall(folder / "unpacked")
    (source,) = (folder / "unpacked").iterdir()
    with ZipFile(build("build_wheel", source, folder / "wheel")) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def described(wheel, name):
    (content,) = (wheel[path] for path in wheel if path.endswith(f".dist-info/{name}"))
    return content


def test_the_wheel_holds_the_whole_package_and_no_other_code(wheel):
    files = {path for path in PACKAGE.rglob("*") if path.is_file() and path.suffix != ".pyc"}
    shipped = {name for name in wheel if not name.startswith("drvg-")}
    assert shipped == {path.relative_to(PACKAGE.parent).as_posix() for path in files}
    assert b"drvg = drvg.cli:main" in described(wheel, "entry_points.txt")
    assert described(wheel, "licenses/LICENSE") == (ROOT / "LICENSE").read_bytes()


def test_an_installed_wheel_finds_every_parameter_file_and_rviz_configuration(wheel, tmp_path):
    site = tmp_path / "lib" / "python3" / "site-packages"
    for name, content in wheel.items():
        _, is_data, inner = name.partition(".data/data/")  # pip puts these into the prefix
        file = tmp_path / inner if is_data else site / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    program = "from drvg.ros.bringup.packages import share_folder; print(share_folder(), end='')"
    environment = os.environ | {"PYTHONPATH": str(site)}
    share = Path(
        subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    )
    assert share == tmp_path / "share" / "drvg"
    for name in SHARED:
        for file in filter(Path.is_file, (ROOT / name).rglob("*")):
            assert (share / file.relative_to(ROOT)).read_bytes() == file.read_bytes()


@pytest.mark.parametrize("package", ["drvg", "drvg_msgs"])
def test_pip_and_colcon_install_one_version_under_one_licence(wheel, package):
    metadata = message_from_bytes(described(wheel, "METADATA"))
    manifest = ElementTree.parse(ROOT / "src" / package / "package.xml")
    assert manifest.findtext("version") == metadata["Version"]
    assert manifest.findtext("license") == metadata["License-Expression"] == "Apache-2.0"


def test_the_oldest_versions_are_the_same_wherever_they_stand(wheel):
    declared = floors(message_from_bytes(described(wheel, "METADATA")).get_all("Requires-Dist"))
    assert (OLDEST | SHADOWED).items() <= beside_ros().items() <= (declared | SHADOWED).items()


def test_whatever_is_imported_comes_from_rosdep_or_from_the_list_beside_it():
    manifest = ElementTree.parse(PACKAGE.parent / "package.xml")
    given = {key.text for key in manifest.iter("exec_depend")} | beside_ros().keys()
    imported = set()
    for file in [*PACKAGE.rglob("*.py"), *ROOT.glob("launch/*.py")]:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    foreign = imported - sys.stdlib_module_names - OPTIONAL - {"drvg"}
    assert "rclpy" in foreign
    assert not {name for name in foreign if not given & {name, f"python3-{name}", KEYS.get(name)}}


def test_colcon_installs_a_program_for_every_node():
    loops = re.findall(r"foreach\(node ([^)]*)\)", (PACKAGE.parent / "CMakeLists.txt").read_text())
    nodes = {file.stem for file in PACKAGE.glob("ros/**/*.py") if "\ndef main(" in file.read_text()}
    assert set(" ".join(loops).split()) == nodes


def test_dependencies_that_are_missing_or_too_old_are_named_together(tmp_path):
    for name, version in {"numpy": "1.100.0rc1", "shapely": "2.0.3", "typer": "0.9.0"}.items():
        info = tmp_path / f"{name}-{version}.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
    program = (PACKAGE.parent / "main.py.in").read_text().replace("@module@", "drvg.cli")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [tmp_path, PACKAGE.parent]))}
    command = [sys.executable, "-S", "-c", program]  # -S hides what is really installed
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert re.match(
        r"error: drvg needs numba \S+ or later, which is not installed; "
        r"shapely \S+ or later, not 2\.0\.3; typer \S+ or later, not 0\.9\.0\. ",
        done.stderr,
    )
