"""krplan as a user installs it: outside the checkout, from a wheel and from a git URL."""

import re
import shlex
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest

from krplan.version import __version__
from tests.flows.orchestration.support import (
    PATIENCE_SECONDS,
    NetworkTrace,
    eventually,
    plant_strays,
    unconfigured,
)

CHECKOUT = Path(__file__).parents[1]
PACKAGES = ("flows", "tasks", "warehouse", "schemas", "krplan")
OFFLINE = ("--isolated", "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir")

pytestmark = pytest.mark.xdist_group("installed")


def call(*command, folder):
    environment = {
        name: value
        for name, value in unconfigured(folder / "prefect").items()
        if name != "PYTHONPATH" and not name.startswith("GIT_")
    }
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def built_wheel(folder):
    """By way of the source archive, as a release is built."""
    call(sys.executable, "-m", "build", "--no-isolation", "-o", "dist", CHECKOUT, folder=folder)
    (wheel,) = folder.glob("dist/*.whl")
    return wheel


def git_url(folder):
    """A repository of the checkout as it stands, so that uncommitted work is tested too."""
    repository = folder / "krplan.git"
    call("git", "init", "--bare", repository, folder=folder)
    git = ("git", "--git-dir", repository, "--work-tree", CHECKOUT)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    call(*git, "add", "--all", folder=folder)
    call(*git, *author, "commit", "--no-gpg-sign", "--no-verify", "-m", "All", folder=folder)
    return f"git+{repository.as_uri()}"


def fresh_environment(folder):
    """Sees the libraries of this one, but not the .pth files that lead to the checkout."""
    venv.create(folder, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    libraries = [*site.getsitepackages(), str(Path(pytest.__file__).parents[1])]
    (Path(paths["purelib"]) / "libraries.pth").write_text("\n".join(libraries))
    return Path(paths["scripts"]), Path(paths["purelib"])


def install(source, folder):
    scripts, libraries = fresh_environment(folder / "venv")
    pip = (scripts / "python", "-m", "pip", "install", "--ignore-installed", *OFFLINE)
    call(*pip, source(folder), folder=folder)
    return scripts, libraries


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    scripts, libraries = install(built_wheel, folder)
    desk = folder / "desk"
    desk.mkdir()
    plant_strays(desk)
    trace = NetworkTrace(folder / "trace")
    done = call(*trace.prefix, scripts / "krplan", "demo", "example", folder=desk)
    return SimpleNamespace(scripts=scripts, libraries=libraries, desk=desk, trace=trace, done=done)


def files_of(root):
    files = (file for package in PACKAGES for file in (root / package).rglob("*") if file.is_file())
    return {
        file.relative_to(root)
        for file in files
        if file.suffix != ".pyc" and not file.name.startswith(".")
    }


def test_every_file_is_installed_and_none_comes_from_the_checkout(installed):
    assert files_of(installed.libraries) == files_of(CHECKOUT)
    script = "import sys; print(*sys.path, sep='\\n')"
    path = call(installed.scripts / "python", "-P", "-c", script, folder=installed.desk).stdout
    assert str(CHECKOUT) not in path.splitlines()


def test_a_git_url_installs_the_same_files(tmp_path):
    scripts, libraries = install(git_url, tmp_path)
    assert files_of(libraries) == files_of(CHECKOUT)
    assert "krplan" in call(scripts / "krplan", "--version", folder=tmp_path).stdout


def test_the_offline_command_of_the_manual_replaces_an_earlier_release(installed, tmp_path):
    scripts, libraries = fresh_environment(tmp_path / ".venv")
    earlier = {
        "flows/dropped_since.py": "",
        "krplan-0.1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: krplan\nVersion: 0.1.0\n",
    }
    record = "krplan-0.1.0.dist-info/RECORD"
    earlier[record] = "".join(f"{name},,\n" for name in [*earlier, record])
    for name, text in earlier.items():
        (libraries / name).parent.mkdir(exist_ok=True)
        (libraries / name).write_text(text)
    shutil.copytree(installed.desk.with_name("dist"), tmp_path / "wheels")
    page = (CHECKOUT / "docs/install.md").read_text(encoding="utf-8")
    (line,) = re.findall(r"^\.venv/bin/python (.*--no-index.*)", page, re.MULTILINE)
    call(scripts / "python", *shlex.split(line), folder=tmp_path)
    assert files_of(libraries) == files_of(CHECKOUT)
    assert __version__ in call(scripts / "krplan", "--version", folder=tmp_path).stdout


def test_the_demo_writes_its_tables_and_documents(installed):
    (published,) = installed.desk.glob("example/out/*")
    tables = ("parameters", "items", "volumes", "totals", "units", "proposal", "backtest")
    documents = ("manifest.json", "plan.xlsx", "report.html", "note.docx", "cards.docx")
    written = {file.name for file in published.iterdir() if file.stat().st_size}
    assert written >= {*(f"{table}.csv" for table in tables), *documents}
    assert published.name in installed.done.stdout
    assert "Traceback" not in installed.done.stderr


def test_the_demo_opens_no_connection_beyond_loopback(installed):
    installed.trace.assert_only_loopback()


def test_the_application_runs_a_job_from_the_wheel_with_no_network(installed, tmp_path):
    trace = NetworkTrace(tmp_path / "trace")
    command = [*trace.prefix, installed.scripts / "krplan", "open", "example", "--no-browser"]
    environment = {k: v for k, v in unconfigured(tmp_path).items() if k != "PYTHONPATH"}
    options = {"cwd": installed.desk, "env": environment, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **options) as server:
        address = server.stdout.readline().strip()
        origin = address.partition("/?")[0]
        own = {"base_url": origin, "headers": {"Origin": origin}, "timeout": PATIENCE_SECONDS}
        with httpx.Client(trust_env=False, **own) as client:
            try:
                loaded = re.findall(r'(?:href|src)="(/static/[^"]+)"', client.get(address).text)
                assert loaded and all(client.get(path).is_success for path in loaded)
                client.post("/reports/ingest").raise_for_status()
                eventually(lambda: client.get("/status").json()["job"] is None)
                assert "Nothing new" in client.get("/reports").text
            finally:
                client.post("/quit")
        assert (server.wait(), server.stdout.read()) == (0, "")
    trace.assert_only_loopback()
