"""Hatchling's hook: puts the jfa-pipe command in the wheel, and tags the wheel for its system.

JFA_PIPE_TARGET    OS/ARCH as Go names them; by default this Python's
JFA_PIPE_VERSION   by default git's description of the commit
JFA_PIPE_PREBUILT  a folder that holds the target's command and THIRD_PARTY_NOTICES, so that Go is not run
"""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.version import InvalidVersion, Version

ROOT = Path(__file__).resolve().parent
NOTICES = "THIRD_PARTY_NOTICES"

# The Linux binary is static, so it suits glibc and musl alike. Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def package_version() -> str:
    """Return the release's version as Python writes one: v1.2.3-4-gabc is 1.2.3+4.gabc."""
    described = os.environ.get("JFA_PIPE_VERSION") or describe_commit()
    if tagged := re.fullmatch(r"(v?\d+\.\d.*?)(?:-(\d+-g[0-9a-f]+(?:-dirty)?|dirty))?", described):
        try:
            return str(Version("+".join(filter(None, tagged.groups()))))
        except InvalidVersion:
            pass
    return str(Version("0.0.0+" + ".".join(re.findall(r"[A-Za-z0-9]+", described))))


def describe_commit() -> str:
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return "devel"
    git = subprocess.run(["git", "describe", "--tags", "--always", "--dirty"], cwd=ROOT, capture_output=True, text=True)
    return git.stdout.strip() or "devel"


def host_target() -> str | None:
    machine = platform.machine().lower()
    processor = {"x86_64": "amd64", "aarch64": "arm64"}.get(machine, machine)
    target = f"{platform.system().lower()}/{processor}"
    return target if target in PLATFORM_TAGS else None


def go(target: str | None, *arguments: str) -> str:
    if not shutil.which("go"):
        sys.exit(
            "Building jfa-pipe from source needs Go 1.26 or later, and there is no `go` on PATH.\n"
            "Install it from https://go.dev/dl/, or install a jfa-pipe wheel, which needs no Go."
        )
    system, _, processor = (target or "").partition("/")
    # The builder's own GOAMD64 or GOARM64 could ask for more than the wheel's tag promises.
    settings = {"CGO_ENABLED": "0", "GOOS": system, "GOARCH": processor, "GOAMD64": "v1", "GOARM64": "v8.0"}
    done = subprocess.run(["go", *arguments], cwd=ROOT, env=os.environ | settings, stdout=subprocess.PIPE)
    if done.returncode:
        sys.exit(f"`go {arguments[0]}` failed: see above. Building jfa-pipe needs Go 1.26 or later and its modules.")
    return done.stdout.decode()


def build_command(target: str | None, version: str, folder: Path) -> None:
    """Write the command, and the licences of what it contains, into the folder."""
    flags = ["-trimpath", "-ldflags", f"-s -w -X main.version={version}"]
    if not (ROOT / ".git").exists():
        flags.append("-buildvcs=false")  # A repository further up is not this project's.
    go(target, "build", *flags, "-o", f"{folder}{os.sep}", "./cmd/jfa-pipe")
    (folder / NOTICES).write_bytes(third_party_notices(target))


def third_party_notices(target: str | None) -> bytes:
    template = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
    listed = go(target, "list", "-buildvcs=false", "-deps", "-f", template, "./cmd/jfa-pipe").splitlines()
    modules = dict(line.split(" ", 1) for line in listed if line)
    modules["Go"] = go(target, "env", "GOROOT").strip()
    notices = b""
    for module, folder in sorted(modules.items()):
        files = sorted(path for path in Path(folder).iterdir() if path.is_file())
        licences = [path for path in files if re.match("licen[sc]e|notice|copying", path.name, re.IGNORECASE)]
        # A module without such files has its licence in its README.
        licences = licences or [path for path in files if path.name.startswith("README")]
        notices += f"\n==== {module}\n\n".encode() + b"".join(path.read_bytes() for path in licences)
    return notices


class CommandHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        target = os.environ.get("JFA_PIPE_TARGET") or host_target()
        if target and target not in PLATFORM_TAGS:
            sys.exit(f"There is no wheel for {target}; the targets are {', '.join(PLATFORM_TAGS)}.")
        self.scratch = tempfile.TemporaryDirectory()
        folder = Path(os.environ.get("JFA_PIPE_PREBUILT") or self.scratch.name)
        if not os.environ.get("JFA_PIPE_PREBUILT"):
            build_command(target, "v" + self.metadata.version, folder)

        name = "jfa-pipe.exe" if (target or "").startswith("windows") else "jfa-pipe"
        build_data["shared_scripts"][str(folder / name)] = name
        build_data["extra_metadata"][str(folder / NOTICES)] = NOTICES
        build_data["pure_python"] = False
        if target:
            build_data["tag"] = f"py3-none-{PLATFORM_TAGS[target]}"
        else:
            build_data["infer_tag"] = True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()


if __name__ == "__main__":  # scripts/release builds each target once, for both its archive and its wheel.
    build_command(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
