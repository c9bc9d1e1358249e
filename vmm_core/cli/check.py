"""vmm check"""

from vmm_core.cli.options import AsJson


def command(as_json: AsJson = False) -> None:
    """Validate files."""
