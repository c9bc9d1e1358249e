"""Obtain uv, which installs from the lock files several times faster than pip, and give it pip's index."""

import ast
import os
import subprocess
import sys
from pathlib import Path

from tools.steps import STORE, SetupError, Variables, call, ensure, remove

PYTHON = Path(sys.executable).resolve()
UV = "uv==0.13.15"
PIP_WHEEL = "pip-25.3-py3-none-any.whl"
PIP_SHA256 = "9655943313a94722b7774661c21049070f6bbb0a1516bf02f7c8d5d9201514cd"


def uv(*arguments: str | Path, folder: Path | None = None) -> None:
    target = STORE / "uv"

    def install() -> None:
        remove(target)
        variables = {**os.environ, "PIP_REQUIRE_VIRTUALENV": "0", "PIP_USER": "0"}
        call(*_pip(), "install", "--only-binary=:all:", "--target", target, UV, variables=variables)

    ensure(target, UV, install)
    variables = {"UV_SYSTEM_CERTS": "1", "UV_PYTHON_DOWNLOADS": "never", **_pip_settings(), **os.environ}
    if not os.access(Path.home(), os.W_OK):
        variables.setdefault("UV_CACHE_DIR", str(STORE / "downloads"))
    call(target / "bin" / "uv", *arguments, variables=variables, folder=folder)


def _pip_settings() -> Variables:
    """The index and certificates that pip is configured with, under uv's names."""
    listing = subprocess.run([*_pip(), "config", "list"], capture_output=True, text=True).stdout
    settings = dict(line.split("=", 1) for line in listing.splitlines() if "=" in line)
    return {
        name: ast.literal_eval(settings[f"{section}.{key}"])
        for section in ("global", "install", ":env:")  # In pip's order of precedence.
        for key, name in (("index-url", "UV_INDEX_URL"), ("cert", "SSL_CERT_FILE"))
        if f"{section}.{key}" in settings
    }


def _pip() -> list[str | Path]:
    """The command for pip. Debian's Python comes without it, but pip also runs from its wheel."""
    if subprocess.run([PYTHON, "-I", "-c", "import pip"], capture_output=True).returncode == 0:
        return [PYTHON, "-I", "-m", "pip"]
    wheel = STORE / "pip" / PIP_WHEEL
    ensure(wheel.parent, PIP_SHA256, lambda: _download_pip(wheel))
    return [PYTHON, "-I", wheel / "pip"]


def _download_pip(wheel: Path) -> None:
    import hashlib
    import html
    import re
    from urllib.parse import urljoin
    from urllib.request import urlopen

    index = os.environ.get("PIP_INDEX_URL", "https://pypi.org/simple").rstrip("/")
    try:
        with urlopen(f"{index}/pip/", timeout=60) as page:
            link = re.search(rf'href="([^"]*{re.escape(PIP_WHEEL)})[#"]', page.read().decode())
        if not link:
            raise SetupError(f"The package index does not offer {PIP_WHEEL}. Install pip and try again.")
        with urlopen(urljoin(page.url, html.unescape(link[1])), timeout=60) as response:
            content = response.read()
    except OSError as error:
        raise SetupError(f"The package index cannot be reached: {error}. PIP_INDEX_URL names another.") from None
    if hashlib.sha256(content).hexdigest() != PIP_SHA256:
        raise SetupError(f"The download of {PIP_WHEEL} is damaged. Try again.")
    wheel.parent.mkdir(exist_ok=True)
    wheel.write_bytes(content)
