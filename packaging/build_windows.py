"""Builds Balga's Windows installer on Linux. See docs/installing.md."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from importlib.metadata import distributions
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
PARTS = ROOT / "packaging" / "windows"
PROCESSORS = ("avx2", "plain")  # as in sitecustomize.py
COMMON_LICENCES = Path("/usr/share/common-licenses")

# All that ships of PySide6. Among the rest are tools and plug-ins that are under the GPL alone.
_QT_MODULES = ("Core", "Gui", "Widgets", "OpenGL", "OpenGLWidgets", "Svg")
_QT_FILES = (
    *(f"Qt6{module}.dll" for module in _QT_MODULES),
    *(f"Qt{module}.pyd" for module in _QT_MODULES),
    "*.py",
    "support/*.py",
    "pyside6.abi3.dll",
    "opengl32sw.dll",
    "plugins/platforms/qwindows.dll",
    "plugins/platforms/qoffscreen.dll",
    "plugins/imageformats/qsvg.dll",
    "plugins/imageformats/qjpeg.dll",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help="python.org's embeddable zip for 64-bit Windows")
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="a folder")
    parser.add_argument("--wine", default="wine", help="the command that runs Windows programs")
    parser.add_argument("--quick", action="store_true", help="compress less, for a trial")
    options = parser.parse_args()
    for command in (options.wine, "makensis"):
        if not shutil.which(command):
            sys.exit(f"The build needs {command}. See docs/installing.md.")
    if "avx2" not in Path("/proc/cpuinfo").read_text().split():
        sys.exit("The build runs the kernels that it compiles, so it needs a processor with AVX2.")

    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    installer = options.output.resolve() / f"Balga-{version}-setup.exe"
    with tempfile.TemporaryDirectory(prefix="balga-windows-") as scratch:
        runtime = Path(scratch, "runtime")
        site = runtime / "Lib" / "site-packages"
        python_version = unpack_python(options.python, runtime)
        install_packages(build_wheel(Path(scratch)), python_version, site)
        trim_packages(site, runtime)
        gather_licences(site, runtime)
        draw_pictures(runtime)
        python = [options.wine, runtime / "python.exe", "-s"]
        compile_kernels(python, runtime)
        compile_bytecode(python, runtime)
        pack(runtime, version, installer, options.quick)
    print(f"{installer}: {installer.stat().st_size / 1e6:.0f} MB")


def unpack_python(archive: Path, runtime: Path) -> str:
    """Unpack the zip, let it find installed packages, and give its version, such as "3.11"."""
    if zipfile.is_zipfile(archive):
        shutil.unpack_archive(archive, runtime, "zip")
    paths = next(runtime.glob("python3*._pth"), None)
    if paths is None:
        sys.exit(f"{archive} is not python.org's embeddable zip: it holds no python3*._pth.")
    paths.write_text(f"{paths.stem}.zip\n.\nLib\\site-packages\nimport site\n")
    return "3." + paths.stem.removeprefix("python3")


def build_wheel(scratch: Path) -> Path:
    """Build Balga's wheel from a copy, since setuptools would pack an earlier build's leftovers."""
    source = scratch / "source"
    for name in ("app", "render", "resources", "sim"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    _pip("wheel", "--no-deps", "--wheel-dir", scratch, source)
    return next(scratch.glob("balga-*.whl"))


def install_packages(wheel: Path, python_version: str, site: Path) -> None:
    """Install Balga and its dependencies for Windows into `site`.

    The `video` extra is left out: PyAV's wheel holds x264 and x265, which are under the GPL.
    """
    target = ("--platform", "win_amd64", "--python-version", python_version, "--only-binary=:all:")
    pins = ("--constraint", ROOT / "constraints.txt")
    _pip("install", "--no-compile", *target, *pins, "--target", site, wheel)
    for name in ("sitecustomize.py", "balga_kernels.py"):
        shutil.copy(PARTS / name, site)


def trim_packages(site: Path, runtime: Path) -> None:
    """Delete the parts of Qt, the fonts and the tests that do not ship."""
    qt, fonts = site / "PySide6", site / "qtawesome" / "fonts"
    # A fresh Windows has no C++ runtime. Beside python.exe, every package finds this one.
    for library in (*qt.glob("msvcp140*.dll"), *qt.glob("vcruntime140*.dll")):
        shutil.copy(library, runtime)
    kept = {path for pattern in _QT_FILES for path in qt.glob(pattern)}
    kept |= set(fonts.glob("materialdesignicons6-*"))
    for path in (*qt.rglob("*"), *fonts.iterdir()):
        if path.is_file() and path not in kept:
            path.unlink()
    for folder in sorted(qt.rglob("*"), reverse=True):
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()
    for folder in (site / "bin", *site.glob("*/**/tests")):
        shutil.rmtree(folder, ignore_errors=True)
    for record in site.glob("*.dist-info/direct_url.json"):  # it names a folder of this machine
        record.unlink()


def gather_licences(site: Path, runtime: Path) -> None:
    folder = runtime / "licences"
    folder.mkdir()
    shutil.copy(runtime / "LICENSE.txt", folder / "Python.txt")
    for name in ("LGPL-3", "GPL-3", "Apache-2.0"):  # which their wheels only name
        shutil.copy(COMMON_LICENCES / name, folder / f"{name}.txt")
    lines = []
    for package in sorted(
        distributions(path=[str(site)]), key=lambda package: package.name.lower()
    ):
        about = package.metadata.json
        named = [c.rpartition(":: ")[2] for c in about.get("classifier", []) if "License" in c]
        licence = about.get("license_expression") or ", ".join(named) or about.get("license")
        lines.append(f"{package.name} {package.version}: {(licence or 'see its folder')[:80]}")
        for file in package.files or ():
            if _is_licence(file.name) and (path := site / file).is_file():
                copy = folder / package.name / Path(*file.parts[1:])
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(path, copy)
    notice = (PARTS / "NOTICE.txt").read_text("utf-8") + "\n".join(lines) + "\n"
    (folder / "README.txt").write_text(notice, "utf-8", newline="\r\n")


def _is_licence(name: str) -> bool:
    is_named_so = name.upper().startswith(("LICENSE", "LICENCE", "COPYING", "NOTICE"))
    return is_named_so and "Commercial" not in name


def draw_pictures(runtime: Path) -> None:
    """Write the icon, and beside the runtime the picture of the installer's first and last page."""
    icon, page = (
        Image.open(ROOT / "resources" / "icon.png"),
        Image.new("RGB", (328, 628), "#f1eadb"),
    )
    icon.save(runtime / "balga.ico", sizes=[(side, side) for side in (16, 24, 32, 48, 64, 256)])
    page.paste(icon, (36, 60), icon)
    page.reduce(2).save(runtime.parent / "page.bmp")


def compile_kernels(python: list[str | Path], runtime: Path) -> None:
    """Compile the kernels for each processor, with the Windows Python under Wine."""
    compilers = [
        subprocess.Popen(
            [*python, "-m", "balga.app.precompile"],
            env={**os.environ, "BALGA_PROCESSOR": processor},
            stdin=subprocess.DEVNULL,
            cwd=runtime.parent,
        )
        for processor in PROCESSORS
    ]
    failed = [compiler.wait() for compiler in compilers]
    if any(failed) or not all(any(runtime.glob(f"kernels/{cpu}/*/*.nbc")) for cpu in PROCESSORS):
        sys.exit("The kernels could not be compiled under Wine. See docs/installing.md.")


def compile_bytecode(python: list[str | Path], runtime: Path) -> None:
    """Compile the window's packages, and every module that compiling the kernels imported.

    The bytecode must not depend on the sources' times, which the installer does not keep exactly.
    """
    site = runtime / "Lib" / "site-packages"
    wanted = {site / name for name in ("balga", "PySide6", "PIL")}
    for bytecode in site.rglob("__pycache__/*.pyc"):
        wanted.add(bytecode.parents[1] / (bytecode.name.partition(".")[0] + ".py"))
    listing = runtime.parent / "modules.txt"
    listing.write_text("".join(f"{path.relative_to(runtime.parent)}\n" for path in sorted(wanted)))
    options = ["-q", "-f", "--invalidation-mode", "unchecked-hash", "-i", listing.name]
    command = [*python, "-m", "compileall", *options]
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, cwd=runtime.parent)


def pack(runtime: Path, version: str, installer: Path, quick: bool) -> None:
    """Make the installer with NSIS."""
    installer.parent.mkdir(parents=True, exist_ok=True)
    values = {
        "RUNTIME": runtime,
        "VERSION": version,
        "OUTPUT": installer,
        "KILOBYTES": sum(path.stat().st_size for path in runtime.rglob("*")) // 1024,
        "COMPRESSOR": "zlib" if quick else "/SOLID lzma",
    }
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run(["makensis", "-V2", *defines, PARTS / "balga.nsi"], check=True)


def _pip(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments], check=True)


if __name__ == "__main__":
    main()
