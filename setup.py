"""The pip package: vmm_core with config/ and msg/ inside. All else is stated in pyproject.toml."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithShare(build_py):
    def run(self) -> None:
        if self.editable_mode:  # The sources then find config/ and msg/ beside them.
            return
        package = Path(self.build_lib) / "vmm_core"
        shutil.rmtree(package, ignore_errors=True)  # Or files deleted since the last build would be shipped.
        super().run()
        for folder in ("config", "msg"):
            shutil.copytree(folder, package / "share" / folder)


setup(cmdclass={"build_py": BuildWithShare})
