"""Runs the tutorial, and renews its output and pictures: python docs/make_tutorial.py"""

import base64
import re
import subprocess
import tempfile
from pathlib import Path

PAGE = Path(__file__).with_name("tutorial.md")
# Picture: the results folder, and how its caption in the report begins.
PICTURES = {
    "run": ("first", "Statistics leave out"),
    "spectra": ("versus", "Spectra of T1"),
    "nichols": ("mine", "At 25.0 m/s"),
}


def with_output(block: re.Match[str], folder: str) -> str:
    lines = []
    for command in re.findall(r"^\$ (.*)", block[0], re.MULTILINE):
        printed = subprocess.check_output(command, shell=True, cwd=folder, text=True)
        # What setup prints depends on the computer.
        lines += [f"$ {command}\n", "" if command == "rtctrl setup" else printed]
    return f"```console\n{''.join(lines)}```"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        text = PAGE.read_text(encoding="utf-8")
        text = re.sub(r"(?s)```console\n.*?```", lambda block: with_output(block, folder), text)
        PAGE.write_text(text, encoding="utf-8")
        for name, (results, caption) in PICTURES.items():
            report = Path(folder, results, "report.html").read_text(encoding="utf-8")
            found = re.search(f'alt="{caption}[^"]*" src="data:image/png;base64,([^"]*)', report)
            PAGE.with_name(f"tutorial-{name}.png").write_bytes(base64.b64decode(found[1]))


if __name__ == "__main__":
    main()
