"""The wheel works away from the checkout.

It is installed into a new virtual environment that borrows this one's dependencies, so nothing is fetched.
"""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[1]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder of the installed package, and the folder of its commands."""
    folder = tmp_path_factory.mktemp("wheel")
    # With no --wheel, the wheel is built from the source distribution, which is so tested too.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, PROJECT, cwd=folder)
    (wheel,) = folder.glob("*.whl")

    environment = folder / "environment"
    venv.create(environment, symlinks=True)
    paths = sysconfig.get_paths("venv", {"base": environment, "platbase": environment})
    scripts, packages = Path(paths["scripts"]), Path(paths["purelib"])
    pip = [sys.executable, "-m", "pip", "--python", scripts / "python"]
    run(*pip, "install", "--no-deps", "--no-index", wheel, cwd=folder)
    # Python does not read the .pth files of a folder added in this way, so the checkout stays out of reach.
    borrowed = {sysconfig.get_path("purelib"), sysconfig.get_path("platlib")}
    (packages / "dependencies.pth").write_text("\n".join(borrowed))
    return packages / "vopub", scripts


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths}


def test_the_installed_package_is_the_one_that_runs(installed, tmp_path):
    package, scripts = installed
    found = run(scripts / "python", "-c", "import vopub; print(vopub.__file__)", cwd=tmp_path)
    assert Path(found.strip()).parent == package


def test_the_wheel_carries_every_source_descriptor_and_template(installed):
    package, _ = installed
    assert files_in(PROJECT / "vopub") <= files_in(package)
    for name in ("resdescriptors", "templates"):
        assert files_in(PROJECT / name) == files_in(package / name) != set()


def test_hipparcos_is_imported_and_exported_from_the_wheel(installed, shared, program, tmp_path):
    vopub = installed[1] / "vopub"
    run(vopub, "import", "hipparcos", "--data", shared / "data/hipparcos", cwd=tmp_path)
    query = "SELECT hip, parallax FROM hipparcos.hip_main WHERE hip = 32349"
    assert run(vopub, "query", query, "--format", "csv", cwd=tmp_path).split()[1] == "32349,379.21"

    run(vopub, "export", "hipparcos", "-o", "out", cwd=tmp_path)
    out = tmp_path / "out"
    assert {"tap_schema.sql", "tap_schema.vot", "tableset.xml"} <= {path.name for path in out.iterdir()}
    assert "rows: 118218" in run(program("stilts"), "tpipe", "hip_main.vot", "omode=count", cwd=out)
