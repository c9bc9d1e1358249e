"""vmm list"""

from vmm_core.cli.options import AsJson, print_json, print_table


def command(as_json: AsJson = False) -> None:
    """List the bundled vehicles, scenarios, controllers and studies."""
    from vmm_core.support import document
    from vmm_core.support.bundled import SHARE, bundled

    found = {
        folder.name: {
            name: document.load(folder.name, path).data.get("description", "") for name, path in files.items()
        }
        for folder in sorted((SHARE / "config").iterdir(), reverse=True)
        if (files := bundled(folder.name))
    }
    if as_json:
        print_json(found)
        return
    for kind, descriptions in found.items():
        print(kind)
        print_table(None, [("", name, text) for name, text in descriptions.items()])
