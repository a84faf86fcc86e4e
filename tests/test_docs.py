"""Each page's `sh`, `console` and `python` examples run, in order, in one empty folder."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from rtctrl.cli._options import overrides
from rtctrl.files._yaml import apply_overrides
from rtctrl.openfast._reference import find_deck
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._parameters import find_controller
from rtctrl.turbine._catalogue import BUILT_IN, load_turbine

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
RUNNERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def settings(*pairs):
    return r"\1 " + " ".join(f"--set {pair}" for pair in pairs) + r"\2"


def command(pattern):
    """Groups: the command, and the sign that sends it to the background."""
    return rf"^({pattern}.*?)( &|)$"


COARSE = "openfast.wind_spacing=16", "openfast.wake_spacing=80", "openfast.wind_step=0.5"
FEW_PLANTS = (f"uncertainty.{key}=0" for key in ("wind", "tower", "air_density", "slopes"))
WAIT = "until {}; do kill -0 $!; sleep 0.2; done"
SHORTENED = {
    # A floater takes many minutes. A test of its own holds OpenFAST's plants against ours.
    r"^rtctrl (import|design) .*semi.*": r"rtctrl \1 --help",
    r"^(rtctrl verify .*) --engine openfast": r"\1 --quick --cases 1.5",
    command("rtctrl .*--engine openfast"): settings("duration=2", *COARSE),
    command("rtctrl design (?!.*--check)"): settings(
        "points=2",
        "lowest_wind=20",
        "below_lowest_wind=pi",
        "save_travel=false",
        "trials=0",
        *FEW_PLANTS,
    ),
    command("rtctrl design .*--check"): settings("points=2", "lowest_wind=20"),
    command("rtctrl .*steering3"): settings("farm.options.fatigue=0"),
    command("rtctrl run hornsrev"): settings(
        "lifetime.conventional_years=1", "lifetime.balanced_years=1", "lifetime.step=86400"
    ),
    command("rtctrl (?:campaign grid16|run row3 (?!--engine))"): settings("duration=30"),
    command("rtctrl hil plant .*--device"): settings("duration=1").replace("--", "--lockstep --"),
    command("rtctrl hil plant .*--link none"): settings("duration=60"),
    command("rtctrl serve"): rf"\1 --port 0 & {WAIT.format('[ -e logs/demand.yaml ]')}",
    # These run whole in .ci/run or in tests of their own, and must not change this checkout.
    r"^make ": f"make --dry-run -C {shlex.quote(str(ROOT))} ",
    r"^python (\S+\.py)$": rf"test -f {shlex.quote(str(ROOT))}/\1",
    r"^(rtctrl setup.*)": r"\1 --help",
    # Two computers become one, and fixed ports become free ones.
    r"192\.0\.2\.\d+": "127.0.0.1",
    r"^(rtctrl hil bridge nrel5mw)": r"\1 --device 127.0.0.1:5810",
    r"^(rtctrl hil controller nrel5mw) &": r"\1 --listen 127.0.0.1:5810 &",
    r"^(dask \w+)": r"\1 --no-dashboard --dashboard-address 127.0.0.1:0",
    r"(--modbus 5020.*) &": rf"\1 & {WAIT.format('(: </dev/tcp/127.0.0.1/5020)')}",
    r"^mbpoll": "mbpoll" if shutil.which("mbpoll") else "true",
}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


def as_script(console):
    """The commands of a console example, shortened. Its background jobs end with it."""
    lines = re.findall(r"^\$ (.*?)(?: +#.*)?$", console.replace("\\\n", ""), re.MULTILINE)
    assert lines, f"no command begins with '$ ' in:\n{console}"
    script = "\n".join(lines)
    for pattern, replacement in SHORTENED.items():
        script = re.sub(pattern, replacement, script, flags=re.MULTILINE)
    for port in ("5810", "5020", "8786"):
        script = re.sub(rf"\b{port}\b", free_port(), script)
    return f"trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT\n{script}"


def examples(page):
    """Runnable fences; neighbouring Python ones share their names, as in one session."""
    merged = []
    for language, code in FENCE.findall(page.read_text()):
        saved = re.match(r"# file: (\S+)", code)
        if saved:
            merged.append((Path(saved[1]), code))
        elif language == "python" and merged and merged[-1][0] == "python":
            merged[-1] = ("python", merged[-1][1] + code)
        elif language == "console":
            merged.append(("sh", as_script(code)))
        elif language in RUNNERS:
            merged.append((language, code))
    return merged


def marked(page):
    needs = "--engine openfast" in "".join(code for _, code in examples(page))
    return pytest.param(page, id=page.name, marks=[pytest.mark.openfast] * needs)


@pytest.mark.parametrize("page", [marked(page) for page in PAGES if examples(page)])
def test_examples_run(page, tmp_path, request):
    if re.search("rosco|MyTurbine", page.read_text()):
        request.getfixturevalue("rosco_folder")
    if "MyTurbine.fst" in page.read_text():
        deck = find_deck("nrel5mw")
        shutil.copytree(deck.parent, tmp_path, dirs_exist_ok=True)
        shutil.copy(deck, tmp_path / "MyTurbine.fst")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for kind, code in examples(page):
        if isinstance(kind, Path):
            (tmp_path / kind).write_text(code)
            continue
        done = subprocess.run(
            [*RUNNERS[kind], code],
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, f"{code}\n{done.stdout}\n{done.stderr}"


def test_the_shipped_controllers_record_the_settings_of_the_documented_commands():
    console = (ROOT / "docs" / "design.md").read_text().replace("\\\n", "")
    for name in BUILT_IN:
        (line,) = re.findall(rf"rtctrl design {name} (.*--out {name} .*)", console)
        words = shlex.split(line)
        options = zip(words[::2], words[1::2], strict=True)
        pairs = [
            x if flag == "--set" else f"{flag[2:]}={x}" for flag, x in options if flag != "--out"
        ]
        documented = DesignSettings(**apply_overrides({}, overrides(pairs)))
        recorded = find_controller(load_turbine(name), "default").design
        assert recorded.model_copy(update={"lowest_wind": 0.0}) == documented


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = FENCE.sub("", page.read_text())
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
